import { randomUUID } from 'node:crypto';
import type { Command } from 'commander';
import { consoleLog } from '../output/console-log.js';
import { indexerOf, prometheusOf, windowOf, withIndexerFlags, withPrometheusFlags } from '../flags/metrics.js';
import type { IndexerFlags, PrometheusFlags } from '../flags/metrics.js';

type Flags = PrometheusFlags & IndexerFlags & { alertProfile: string };

const CRITICAL_EXIT_CODE = 3;

async function checkAlerts(flags: Flags, logLevel: string): Promise<void> {
  const log = consoleLog(logLevel);
  const job = windowOf(flags, '');
  const indexer = indexerOf(flags, flags.metricsDirectory ? 'local' : undefined);
  const endpoints = [{ ...prometheusOf(flags), alerts: [flags.alertProfile], indexer }];
  const { localAccess } = await import('../../workload/access.js');
  const { ResultCollector } = await import('../../results/collector.js');
  const collector = await ResultCollector.open({
    endpoints,
    uuid: flags.uuid ?? randomUUID(),
    access: localAccess(),
    log,
  });
  const { alerts, problems, warnings } = await collector.finish({ jobs: [job], problems: [], summaries: false });
  for (const warning of warnings) log.warn(warning);
  for (const { reason, message } of problems) if (reason !== 'AlertFired') log.error(message);
  if (alerts.length + problems.length === 0) log.info('No alert fired');
  process.exitCode = alerts.some(({ severity }) => severity === 'critical')
    ? CRITICAL_EXIT_CODE
    : Math.min(problems.length, 1);
}

export function checkAlertsCommand(program: Command): void {
  const command = program
    .command('check-alerts')
    .description('Evaluate an alert profile over a time range; exit 1 on an error alert, 3 on a critical one')
    .requiredOption('-a, --alert-profile <file>', 'path or URL of the alert profile');
  withIndexerFlags(withPrometheusFlags(command), 'write the alerts to alert.json in this directory').action(
    (flags: Flags) => checkAlerts(flags, program.opts<{ logLevel: string }>().logLevel),
  );
}
