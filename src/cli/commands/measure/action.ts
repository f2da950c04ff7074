import { randomUUID } from 'node:crypto';
import { existsSync } from 'node:fs';
import { durationMs, formatDuration } from '../../../api/duration.js';
import { Failure, type Problem } from '../../../api/failure.js';
import type { Log } from '../../../api/log.js';
import { indexersOf, type MeasurementConfig, type MeasurementName } from '../../../api/measurement-config.js';
import type { MeasurementResult } from '../../../api/measurement-result.js';
import { clusterFacts } from '../../../engine/run/metrics-collection.js';
import { childController, sleep } from '../../../kube/abort.js';
import { KubeClient } from '../../../kube/client.js';
import { loadConnection } from '../../../kube/connection.js';
import { secretReader } from '../../../kube/secrets.js';
import { CATALOG, type Mode } from '../../../measure/catalog.js';
import { Observer } from '../../../measure/thread/observer.js';
import { thresholdsWithoutSamples } from '../../../measure/stats/thresholds.js';
import { validateMeasurement } from '../../../measure/validate.js';
import { ResultCollector } from '../../../results/collector.js';
import { plainTable, quantilesTable, samplesText } from '../../../results/report/tables.js';
import { localAccess, type Access } from '../../../workload/access.js';
import { loadPlan } from '../../../workload/load.js';
import { consoleLog, logFileOf } from '../../output/console-log.js';
import { exitCodeOf } from '../../output/exit-code.js';
import type { MeasureFlags } from './command.js';
import { shutdownSignal } from '../../flags/parsers.js';
import { readUserMetadata } from '../../input/user-metadata.js';

const LONGEST_TIMER_MS = 2 ** 31 - 1;

function modeOf({ mode, namespaces, duration, window }: MeasureFlags): Mode {
  const watches = duration !== undefined || window !== undefined;
  if (mode === 'Snapshot' && watches) throw new Failure('InvalidSpec', 'a Snapshot takes no --duration or --window');
  return mode ?? (namespaces && !watches ? 'Snapshot' : 'Continuous');
}

async function loadMeasurements(flags: MeasureFlags, access: Access, uuid: string) {
  const { config, type = config ? [] : ['podLatency'] } = flags;
  const plan = await loadPlan({ config, inline: {}, set: ['jobs='], uuid }, access);
  const configs: MeasurementConfig[] = [...plan.global.measurements];
  for (const name of type as MeasurementName[]) {
    if (!Object.hasOwn(CATALOG, name))
      throw new Failure('InvalidSpec', `--type ${name}: use one of ${Object.keys(CATALOG).join(', ')}`);
    if (!configs.some((each) => each.name === name)) configs.push({ name });
  }
  if (configs.length === 0) throw new Failure('InvalidSpec', `${plan.document.name}: global.measurements is empty`);
  for (const each of configs) validateMeasurement(each, modeOf(flags));
  return { configs, endpoints: plan.config.metricsEndpoints ?? [], warnings: plan.warnings };
}

function currentSelector(selector: string, log: Log): string {
  const current = selector.replace(/(?<=^|[,!]\s*)kube-burner-(job|uuid|runid|index)(?![\w./-])/g, 'kube-burner.io/$1');
  if (current !== selector) log.warn(`--selector has an old label name; selecting ${current}`);
  return current;
}

async function watchFor(ms: number, signal: AbortSignal, log: Log): Promise<void> {
  log.info(`Measuring ${ms ? `for ${formatDuration(ms)}` : 'until interrupted'}`);
  // An abort ends the wait, not the command: the results are still wanted.
  for (let left = ms || Infinity; left > 0 && !signal.aborted; left -= LONGEST_TIMER_MS)
    await sleep(Math.min(left, LONGEST_TIMER_MS), signal).catch(() => {});
}

function show(results: MeasurementResult[], stdoutIsTaken: boolean, log: Log): void {
  for (const result of results) {
    const title = `${result.name}: ${samplesText(result)}`;
    if (stdoutIsTaken) log.info(title, { quantiles: result.quantiles });
    else console.log(`${title}\n${plainTable(quantilesTable(result)) || 'no samples'}\n`);
  }
}

/** Resolves to the exit code. */
export async function measure(given: MeasureFlags, logLevel: string): Promise<number> {
  const flags = { config: !given.type && existsSync('config.yml') ? 'config.yml' : undefined, ...given };
  const { uuid = randomUUID(), jobName } = flags;
  const connection = await loadConnection({ kubeconfig: flags.kubeconfig, context: flags.kubeContext });
  const client = new KubeClient(connection);
  const access = localAccess({ configPath: flags.config, readSecret: secretReader(client, connection.namespace) });
  const { configs, endpoints, warnings } = await loadMeasurements(flags, access, uuid);
  const printsLines = configs.some(({ name }) => name === 'podTransitions');
  const log = printsLines
    ? (await import('../../output/json-log.js')).jsonLog(logLevel)
    : consoleLog(logLevel, flags.skipLogFile ? undefined : logFileOf(uuid));
  for (const warning of warnings) log.warn(warning);

  const signal = shutdownSignal();
  const facts = endpoints.length ? await clusterFacts({ client, signal }) : {};
  const metadata = { ...facts, ...(await readUserMetadata(flags.userMetadata, access)) };
  const usedAliases = indexersOf(configs);
  const indexers = endpoints.map(({ alias, indexer }) => ({ alias, indexer }));
  const collector = await ResultCollector.open({ endpoints: indexers, uuid, metadata, access, log, usedAliases });
  const emitLine = (line: string) => process.stdout.write(`${line}\n`);
  const observer = Observer.start({ connection, uuid, metadata, access, log, emitLine });
  const problems: Problem[] = [];
  try {
    const watching = childController(signal);
    const session = await observer.open({
      jobName,
      configs,
      labelSelector: currentSelector(flags.selector, log),
      namespaces: [connection.namespace],
      ownerLabels: {},
      resumed: modeOf(flags) === 'Snapshot',
      standalone: { namespaces: flags.namespaces, windowMs: flags.window ? durationMs(flags.window) : undefined },
      signal,
      onProblem: () => watching.abort(),
    });
    if (modeOf(flags) === 'Continuous') await watchFor(durationMs(flags.duration ?? '10m'), watching.signal, log);
    const { results, problems: found } = await session.finish(signal);
    show(results, printsLines, log);
    problems.push(...found, ...thresholdsWithoutSamples(results, configs));
    for await (const set of session.documents()) await collector.store({ ...set, jobName });
  } finally {
    await observer.close();
    client.close();
  }
  problems.push(...(await collector.finish({ jobs: [], problems, summaries: false })).problems);
  for (const { message } of problems) log.error(message);
  if (collector.hasIndexers) log.info(`The documents have the uuid ${uuid}`);
  return exitCodeOf(problems);
}
