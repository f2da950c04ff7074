import { Option, type Command } from 'commander';
import { logTextOf } from '../../api/failure.js';
import { withClusterFlags, type ClusterFlags } from '../flags/cluster.js';
import { wholeNumber } from '../flags/parsers.js';

type Flags = ClusterFlags & { namespace: string; uuid: string; index: number };

const TERMINATED_EXIT_CODE = 143;

/** What the pods of `spec.runners` run. */
export function runnerCommand(program: Command): void {
  withClusterFlags(program.command('runner', { hidden: true }))
    .requiredOption('--namespace <name>', "the BurnerJob's namespace")
    .requiredOption('--uuid <id>', 'the run')
    .addOption(
      new Option('--index <number>', 'the share')
        .env('JOB_COMPLETION_INDEX')
        .argParser(wholeNumber(0))
        .makeOptionMandatory(),
    )
    .action(async (flags: Flags) => {
      // A container's first process ignores SIGTERM unless it has a handler. A replacement pod resumes the work.
      process.on('SIGTERM', () => process.exit(TERMINATED_EXIT_CODE));
      const { capYoungGeneration, tuneHeap } = await import('../process/heap.js');
      capYoungGeneration();
      const log = (await import('../output/json-log.js')).jsonLog(program.opts<{ logLevel: string }>().logLevel);
      const { loadConnection } = await import('../../kube/connection.js');
      const { runShare } = await import('../../operator/burner-job/runners/runner.js');
      tuneHeap();
      try {
        await runShare({
          ...flags,
          log,
          connection: await loadConnection({ kubeconfig: flags.kubeconfig, context: flags.kubeContext }),
        });
      } catch (error) {
        log.error(logTextOf(error));
        process.exitCode = 1;
      }
      process.exit();
    });
}
