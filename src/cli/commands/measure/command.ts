import { Option, type Command } from 'commander';
import { withClusterFlags, type ClusterFlags } from '../../flags/cluster.js';
import { durationOfAtLeast } from '../../flags/parsers.js';

export interface MeasureFlags extends ClusterFlags {
  config?: string;
  type?: string[];
  selector: string;
  namespaces?: string[];
  mode?: 'Continuous' | 'Snapshot';
  duration?: string;
  window?: string;
  jobName: string;
  uuid?: string;
  userMetadata?: string;
  skipLogFile?: boolean;
}

const commaList = (text: string, earlier: string[] = []) => [...earlier, ...text.split(/[, ]/).filter(Boolean)];

export function measureCommand(program: Command): void {
  const mode = 'watch new objects, or time those that exist (default: Snapshot with --namespaces and no --duration)';
  withClusterFlags(program.command('measure'))
    .description('Take measurements without running a workload')
    .option(
      '-c, --config <file>',
      'path or URL of a config with global.measurements (default: config.yml, if it exists)',
    )
    .option(
      '--type <names>',
      'measurements to take, separated by commas (default without a config: podLatency)',
      commaList,
    )
    .option('-l, --selector <labels>', 'label selector of the objects', '')
    .option('-n, --namespaces <names>', 'namespaces, separated by commas (default: all)', commaList)
    .addOption(new Option('--mode <mode>', mode).choices(['Continuous', 'Snapshot']))
    .option('--duration <time>', 'how long to watch; 0 is until interrupted (default: 10m)', durationOfAtLeast('0'))
    .option(
      '--window <time>',
      'keep only this much of the past, and no documents of single objects',
      durationOfAtLeast('1s'),
    )
    .option('-j, --job-name <name>', 'jobName in the documents', 'kube-burner-measure')
    .option('--uuid <id>', 'uuid in the documents (default: a new one)')
    .option('--user-metadata <file>', 'a YAML map to add to every document')
    .option('--skip-log-file', 'write no kube-burner-<uuid>.log')
    .action(async (flags: MeasureFlags) => {
      const { measure } = await import('./action.js');
      process.exitCode = await measure(flags, program.opts<{ logLevel: string }>().logLevel);
    });
}
