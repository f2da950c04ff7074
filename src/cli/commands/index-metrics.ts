import { randomUUID } from 'node:crypto';
import { Option, type Command } from 'commander';
import { consoleLog, logFileOf } from '../output/console-log.js';
import { indexerOf, prometheusOf, windowOf, withIndexerFlags, withPrometheusFlags } from '../flags/metrics.js';
import type { IndexerFlags, PrometheusFlags } from '../flags/metrics.js';

interface Flags extends PrometheusFlags, IndexerFlags {
  metricsProfile: string;
  metricsEndpoint?: string;
  jobName: string;
  userMetadata?: string;
  tarballName?: string;
  indexerType: 'local' | 'tsdb';
  skipLogFile?: boolean;
}

async function index(flags: Flags, logLevel: string): Promise<void> {
  const { metricsEndpoint, metricsDirectory, tarballName, uuid = randomUUID() } = flags;
  const job = windowOf(flags, flags.jobName);
  const log = consoleLog(logLevel, flags.skipLogFile ? undefined : logFileOf(uuid));
  const { localAccess } = await import('../../workload/access.js');
  const { ResultCollector } = await import('../../results/collector.js');
  const { readUserMetadata } = await import('../input/user-metadata.js');
  const access = localAccess({ configPath: metricsEndpoint });
  const listed = metricsEndpoint
    ? await (await import('../../workload/load.js')).loadEndpointsFile(metricsEndpoint, access, log.warn, { uuid })
    : [
        {
          ...prometheusOf(flags),
          metrics: flags.metricsProfile.split(/[, ]/).filter(Boolean),
          indexer: indexerOf(flags, flags.indexerType),
        },
      ];
  const packed = tarballName
    ? listed.find(({ indexer }) => indexer?.type === 'local' || indexer?.type === 'tsdb')
    : undefined;
  if (tarballName && !packed) throw new Error('--tarball-name needs a local or tsdb indexer');
  const endpoints = listed.map((endpoint) => ({
    ...endpoint,
    alerts: [],
    indexer: endpoint.indexer?.type && {
      metricsDirectory,
      ...endpoint.indexer,
      ...(endpoint === packed && { createTarball: true, tarballName }),
    },
  }));
  if (!endpoints.some(({ endpoint, metrics }) => endpoint && metrics?.length))
    throw new Error('no metric profile is given: there is nothing to index');

  const metadata = await readUserMetadata(flags.userMetadata, access);
  const collector = await ResultCollector.open({ endpoints, uuid, metadata, access, log });
  const { problems, warnings } = await collector.finish({ jobs: [job], problems: [], summaries: false });
  for (const warning of warnings) log.warn(warning);
  for (const { message } of problems) log.error(message);
  log.info(`The documents have the uuid ${uuid}`);
  process.exitCode = problems.length > 0 ? 1 : 0;
}

export function indexCommand(program: Command): void {
  const command = program.command('index').description('Collect Prometheus metrics for a time range and store them');
  withIndexerFlags(withPrometheusFlags(command), 'where the files go (default: collected-metrics-<uuid>)')
    .option('-m, --metrics-profile <files>', 'metric profiles, separated by commas', 'metrics.yml')
    .option(
      '-e, --metrics-endpoint <file>',
      'a list of metrics endpoints, in place of the Prometheus and indexer flags',
    )
    .option('-j, --job-name <name>', 'jobName in the documents', 'kube-burner-indexing')
    .option('--user-metadata <file>', 'a YAML map to add to every document')
    .option('--tarball-name <file>', 'pack the files into this tarball')
    .addOption(
      new Option('--indexer-type <type>', 'JSON files or Prometheus blocks')
        .choices(['local', 'tsdb'])
        .default('local'),
    )
    .option('--skip-log-file', 'write no kube-burner-<uuid>.log')
    .action((flags: Flags) => index(flags, program.opts<{ logLevel: string }>().logLevel));
}
