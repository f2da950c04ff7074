import { randomUUID } from 'node:crypto';
import type { Command } from 'commander';
import { RUN_ANNOTATION } from '../../api/labels.js';
import { usingCluster, withNamespaceFlags, type ClusterFlags } from '../flags/cluster.js';
import { followRun } from './watch.js';

export function rerunCommand(program: Command): void {
  withNamespaceFlags(program.command('rerun'))
    .description('Start a new run of a BurnerJob; one that is under way is cancelled')
    .argument('<name>', 'the BurnerJob')
    .option('-w, --watch', 'follow the run, as burner watch does')
    .action((name: string, flags: ClusterFlags & { watch?: boolean }) =>
      usingCluster(flags, async (client, namespace) => {
        const { resourcePath } = await import('../../kube/discovery.js');
        const { BURNER_JOBS } = await import('../../results/history/baseline.js');
        await client.patch(resourcePath(BURNER_JOBS, namespace, name), {
          metadata: { annotations: { [RUN_ANNOTATION]: randomUUID() } },
        });
        console.log(`A new run of ${name} is requested`);
        if (flags.watch) await followRun(client, namespace, name);
      }),
    );
}
