import { Option, type Command } from 'commander';
import { withClusterFlags, type ClusterFlags } from '../../flags/cluster.js';
import { withConfigFlags, type ConfigFlags } from '../../flags/config.js';
import { boolean } from '../../flags/metrics.js';
import { durationOfAtLeast } from '../../flags/parsers.js';

export interface InitFlags extends ConfigFlags, ClusterFlags {
  configmap?: string;
  timeout?: string;
  userMetadata?: string;
  skipTlsVerify?: boolean;
  skipLogFile?: boolean;
  dryRun?: boolean;
  report?: string[];
  // The flags of the first kube-burner versions, which had no metricsEndpoints.
  prometheusUrl?: string;
  metricsProfile?: string;
  alertProfile?: string;
  token?: string;
  username?: string;
  password?: string;
  step?: string;
}

const OLD_FLAGS = [
  '-u, --prometheus-url',
  '-m, --metrics-profile',
  '-a, --alert-profile',
  '-t, --token',
  '--username',
  '-p, --password',
  '-s, --step',
];

/** The flags of every command that runs a workload from the shell. */
export function withRunFlags(command: Command): Command {
  command
    .option('--uuid <id>', 'identity of the run (default: a new one)')
    .option('-e, --metrics-endpoint <file>', "a list that replaces the config's metricsEndpoints")
    .option('--timeout <duration>', 'limit for the run (default: global.timeout, or 4h)', durationOfAtLeast('1ms'))
    .option('--user-metadata <file>', 'a YAML map to add to every document')
    .addOption(
      new Option('--skip-tls-verify [boolean]', 'for endpoints that do not set skipTLSVerify')
        .argParser(boolean)
        .preset('true'),
    )
    .option('--skip-log-file', 'write no kube-burner-<uuid>.log')
    .option('--dry-run', 'create nothing; report counts, duration, missing permissions and rejections')
    .option(
      '--report <file>',
      'write a report: .html, .json, .xml (JUnit) or .md; repeatable',
      (file: string, earlier: string[] | undefined) => [...(earlier ?? []), file],
    );
  for (const flag of OLD_FLAGS) command.addOption(new Option(`${flag} <value>`).hideHelp());
  return withClusterFlags(command);
}

export function initCommand(program: Command): void {
  const command = withConfigFlags(program.command('init').description('Run a kube-burner config against the cluster'))
    .addOption(
      new Option('--configmap <name>', 'take config.yml and the other files from a ConfigMap').conflicts('config'),
    )
    .option('-n, --namespace <name>', "namespace of that ConfigMap and of Secret references (default: the context's)");
  withRunFlags(command).action(async (flags: InitFlags) => {
    (await import('../../process/heap.js')).capYoungGeneration();
    const { init } = await import('./action.js');
    process.exitCode = await init(flags, program.opts<{ logLevel: string }>().logLevel);
  });
}
