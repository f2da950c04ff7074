import { Failure } from '../../api/failure.js';
import type { Log } from '../../api/log.js';
import type { Environment } from '../../engine/environment.js';
import { localCommands } from '../../engine/hooks/local-commands.js';
import { loadConnection } from '../../kube/connection.js';
import { credentialsOf } from '../../kube/shared-login.js';
import type { Access } from '../../workload/access.js';
import type { Identity } from '../../workload/manifests.js';
import type { Plan } from '../../workload/plan.js';
import type { ClusterFlags } from '../flags/cluster.js';
import { hookKubeconfig } from './hook-kubeconfig.js';

const INTERRUPTED_EXIT_CODE = 130;

/** The first Ctrl-C ends the work in good order; the second ends the process. */
function interruption(log: Log): AbortSignal {
  const controller = new AbortController();
  const interrupt = (name: string) => {
    if (controller.signal.aborted) process.exit(INTERRUPTED_EXIT_CODE);
    log.warn('stopping; interrupt again to quit without cleaning up');
    controller.abort(new Failure('Cancelled', `interrupted by ${name}`));
  };
  process.on('SIGINT', interrupt).on('SIGTERM', interrupt);
  return controller.signal;
}

/** The engine's surroundings in a shell: the user's cluster, machine and keyboard. */
export async function shellEnvironment(
  given: ClusterFlags,
  plan: Plan,
  identity: Identity,
  access: Access,
  log: Log,
): Promise<Environment> {
  const flags = { ...given, kubeconfig: given.kubeconfig ?? plan.kubeconfig };
  const connection = await loadConnection({ kubeconfig: flags.kubeconfig, context: flags.kubeContext });
  // A login may ask questions, so it comes before the progress view takes over the terminal.
  if (connection.loginId) await credentialsOf(connection).current();
  return {
    connection,
    identity,
    access,
    log,
    signal: interruption(log),
    homeNamespace: connection.namespace,
    commands: () => localCommands(hookKubeconfig(connection)),
  };
}
