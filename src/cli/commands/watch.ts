import type { Command } from 'commander';
import type { BurnerJob, BurnerJobStatus } from '../../api/burner-job.js';
import { RUN_ANNOTATION } from '../../api/labels.js';
import type { KubeClient } from '../../kube/client.js';
import { usingCluster, withNamespaceFlags, type ClusterFlags } from '../flags/cluster.js';
import { exitCodeOf } from '../output/exit-code.js';

/** The status of the current run; undefined while it still describes an earlier one. */
function currentStatus({ metadata, status }: BurnerJob): BurnerJobStatus | undefined {
  const requested = metadata.annotations?.[RUN_ANNOTATION];
  const isCurrent =
    status?.observedGeneration === metadata.generation && (!requested || requested === status.lastHandledRun);
  return isCurrent ? status : undefined;
}

/** Shows a BurnerJob's run until it ends, then its figures, and sets the exit code by its verdict. */
export async function followRun(client: KubeClient, namespace: string, name: string): Promise<void> {
  const { watch } = await import('../../kube/watch.js');
  const { BURNER_JOBS } = await import('../../results/history/baseline.js');
  const { ProgressView, summaryOf } = await import('../output/progress-view.js');
  const { getBurnerJob } = await import('../input/run-reference.js');
  await getBurnerJob(client, namespace, name);
  const view = new ProgressView(process.stdout);
  const finished = new AbortController();
  await watch<BurnerJob>(client, BURNER_JOBS, {
    namespace,
    fieldSelector: `metadata.name=${name}`,
    signal: finished.signal,
    onEvent({ type, object }) {
      if (finished.signal.aborted) return;
      if (type === 'DELETED') throw new Error(`BurnerJob ${name} was deleted`);
      const status = currentStatus(object) ?? {};
      if (status.phase !== 'Succeeded' && status.phase !== 'Failed') return view.show(status);
      const ready = status.conditions?.filter((one) => one.type === 'Ready' && one.status === 'False') ?? [];
      const problems = status.problems?.length ? status.problems : ready;
      view.clear();
      console.log(summaryOf({ ...status, problems, endTime: status.endTime ?? ready[0]?.lastTransitionTime }));
      process.exitCode = exitCodeOf(problems);
      finished.abort();
    },
  }).done;
}

export function watchCommand(program: Command): void {
  withNamespaceFlags(program.command('watch'))
    .description("Follow a BurnerJob's run to its end; the exit code is that of burner init")
    .argument('<name>', 'the BurnerJob')
    .action((name: string, flags: ClusterFlags) =>
      usingCluster(flags, (client, namespace) => followRun(client, namespace, name)),
    );
}
