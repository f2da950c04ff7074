import type { Command } from 'commander';
import { consoleLog } from '../output/console-log.js';
import { indexerOf, withIndexerFlags, type IndexerFlags } from '../flags/metrics.js';

type Flags = IndexerFlags & { tarball: string; insecureSkipVerify?: boolean };

async function importStored(flags: Flags, logLevel: string): Promise<void> {
  const { tarball, insecureSkipVerify, metricsDirectory = 'collected-metrics' } = flags;
  const log = consoleLog(logLevel);
  const indexer = { ...indexerOf({ ...flags, metricsDirectory }, 'local'), insecureSkipVerify };
  const { localAccess } = await import('../../workload/access.js');
  const { loadEndpoint } = await import('../../results/endpoints/endpoint.js');
  const { importDocuments } = await import('../../results/indexers/import.js');
  const context = { uuid: '', access: localAccess(), log, keepUndelivered: false };
  const destination = (await loadEndpoint({ alias: indexer.type, indexer }, 0, context)).destination!;
  await destination.open();
  await importDocuments(tarball, destination, log);
  await destination.flush();
  for (const { message } of destination.problems) log.error(message);
  process.exitCode = destination.problems.length > 0 ? 1 : 0;
}

export function importCommand(program: Command): void {
  const command = program
    .command('import')
    .description('Send stored documents to Elasticsearch or OpenSearch, or unpack them')
    .requiredOption('--tarball <path>', 'a tarball of JSON files, a directory of them, or one such file');
  withIndexerFlags(command, 'without --es-server, where the files go (default: collected-metrics)')
    .option('--insecure-skip-verify', 'accept any certificate from --es-server')
    .action((flags: Flags) => importStored(flags, program.opts<{ logLevel: string }>().logLevel));
}
