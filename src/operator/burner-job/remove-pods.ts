import type { BurnerJob } from '../../api/burner-job.js';
import { messageOf } from '../../api/failure.js';
import { DEFAULT_SERVICE_ACCOUNT, keyOf } from '../../api/resource.js';
import { hasStatus } from '../../kube/client.js';
import type { OperatorContext } from '../runtime/controller.js';
import type { RunOwner } from './owned-objects.js';
import { removeHookPod } from './worker/hook-pod.js';
import { removeRunnerJob } from './runners/runner-job.js';
import { ConfigMapChannel } from './runners/config-map-channel.js';

export const ownerOf = ({ metadata: { namespace, name, uid }, spec }: BurnerJob): RunOwner => ({
  namespace,
  name,
  uid,
  serviceAccountName: spec.serviceAccountName ?? DEFAULT_SERVICE_ACCOUNT,
});

/** Ends the runners and the hook pod of a run whose thread has stopped. Unless `forGood`, the run can still go on. */
export async function removeRunPods(
  context: OperatorContext,
  job: BurnerJob,
  uuid: string,
  { forGood }: { forGood: boolean },
) {
  const home = ownerOf(job);
  const client = context.clientAs(home.namespace, home.serviceAccountName);
  const steps = [
    () => removeRunnerJob(client, home, uuid),
    () => removeHookPod(client, home.namespace, uuid),
    ...(forGood ? [() => new ConfigMapChannel(client, home, uuid).clear()] : []),
  ];
  for (const step of steps) {
    // An account that may not touch such objects has made none.
    await step().catch(
      (error: unknown) =>
        hasStatus(error, 403) || context.log.warn(messageOf(error), { burnerJob: keyOf(job.metadata) }),
    );
  }
  client.close();
}
