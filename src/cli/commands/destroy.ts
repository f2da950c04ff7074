import type { Command } from 'commander';
import { problemOf } from '../../api/failure.js';
import { withClusterFlags, type ClusterFlags } from '../flags/cluster.js';
import { withConfigFlags, type ConfigFlags } from '../flags/config.js';
import { consoleLog, logFileOf } from '../output/console-log.js';
import { exitCodeOf } from '../output/exit-code.js';
import { durationOfAtLeast } from '../flags/parsers.js';

type Flags = ConfigFlags & ClusterFlags & { timeout: string; skipLogFile?: boolean };

async function destroyRuns(flags: Flags, logLevel: string): Promise<void> {
  const { accessFor, identityOf, planFor } = await import('../input/config-source.js');
  const { shellEnvironment } = await import('../process/shell-environment.js');
  const { localAccess } = await import('../../workload/access.js');
  const { destroy } = await import('../../engine/destroy.js');
  const identity = identityOf(flags);
  const access = flags.uuid && !flags.config ? localAccess() : await accessFor(flags);
  const plan = await planFor(
    { ...flags, set: [...(flags.set ?? []), `global.gcTimeout=${flags.timeout}`] },
    access,
    identity,
  );
  const log = consoleLog(logLevel, flags.skipLogFile ? undefined : logFileOf(identity.uuid));
  const env = await shellEnvironment(flags, plan, identity, access, log);
  try {
    await destroy(plan, env, flags.uuid);
    log.info('all is gone');
  } catch (error) {
    log.error(problemOf(error).message);
    process.exitCode = exitCodeOf([problemOf(error)]);
  }
}

export function destroyCommand(program: Command): void {
  withClusterFlags(withConfigFlags(program.command('destroy')))
    .description("Delete what runs of a config have left, except a BurnerJob's objects")
    .option('--uuid <id>', 'only what this run has left; without a config, only its namespaces')
    .option('--timeout <duration>', 'limit for the deletion', durationOfAtLeast('1ms'), '4h')
    .option('--skip-log-file', 'write no kube-burner-<uuid>.log')
    .action((flags: Flags) => destroyRuns(flags, program.opts<{ logLevel: string }>().logLevel));
}
