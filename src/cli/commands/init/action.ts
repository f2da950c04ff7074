import { basename } from 'node:path';
import { formatDuration } from '../../../api/duration.js';
import { Failure } from '../../../api/failure.js';
import { logTo, type Log } from '../../../api/log.js';
import type { DryRun, RunResult } from '../../../api/run-result.js';
import { execute } from '../../../engine/execute.js';
import { CONFIG_MAPS, resourcePath } from '../../../kube/discovery.js';
import { secretReader } from '../../../kube/secrets.js';
import { summaryTable } from '../../../results/report/summary-table.js';
import { withoutCredentials } from '../../../workload/http.js';
import type { Plan } from '../../../workload/plan.js';
import { usingCluster } from '../../flags/cluster.js';
import { accessFor, identityOf, planFor } from '../../input/config-source.js';
import { consoleLog, logFileOf } from '../../output/console-log.js';
import { exitCodeOf } from '../../output/exit-code.js';
import { tuneHeap } from '../../process/heap.js';
import type { InitFlags } from './command.js';
import { ProgressView } from '../../output/progress-view.js';
import { shellEnvironment } from '../../process/shell-environment.js';
import { readUserMetadata } from '../../input/user-metadata.js';

const PLAIN_PROGRESS_SECONDS = 5;

function filesIn(flags: InitFlags, name: string): Promise<Record<string, string>> {
  return usingCluster(flags, async (client, namespace) => {
    const found = await client.getOrUndefined<{ data?: Record<string, string> }>(
      resourcePath(CONFIG_MAPS, namespace, name),
    );
    if (!found) throw new Failure('InvalidSpec', `there is no ConfigMap ${name} in namespace ${namespace}`);
    return found.data ?? {};
  });
}

/** What flags, and the profiles in a ConfigMap, add to the config's endpoints. */
function completeEndpoints({ config, warnings }: Plan, flags: InitFlags, files: Record<string, string>): void {
  const { prometheusUrl: endpoint, token, username, password, step } = flags;
  const endpoints = (config.metricsEndpoints ??= []);
  if (endpoint) {
    warnings.push('--prometheus-url is an old spelling; use metricsEndpoints');
    const given = Object.entries({ endpoint, token, username, password, step }).filter(([, value]) => value);
    if (endpoints.length === 0) endpoints.push({});
    for (const each of endpoints) if (!each.endpoint) Object.assign(each, Object.fromEntries(given));
  }
  const metrics = flags.metricsProfile ?? ('metrics.yml' in files ? 'metrics.yml' : undefined);
  const alerts = flags.alertProfile ?? ('alerts.yml' in files ? 'alerts.yml' : undefined);
  const queried = endpoints.filter((each) => each.endpoint);
  for (const each of queried) {
    if (metrics && each.indexer) each.metrics ??= [metrics];
    if (alerts && each === queried[0]) each.alerts ??= [alerts];
    each.skipTLSVerify ??= flags.skipTlsVerify;
  }
}

/** On a terminal the progress stays below the log lines; elsewhere it is a line every few seconds. */
function showing(plain: Log) {
  const view = new ProgressView(process.stderr);
  let latest: RunResult | undefined;
  let seconds = 0;
  const draw = () => latest && view.show({ ...latest, phase: 'Running' });
  const log = logTo((level, message) => {
    if (process.stderr.isTTY) view.clear();
    plain[level](message);
    if (process.stderr.isTTY) draw();
  });
  const onProgress = (result: RunResult) => {
    latest = result;
    if (process.stderr.isTTY || ++seconds % PLAIN_PROGRESS_SECONDS === 0) draw();
  };
  return { log, onProgress, clear: () => view.clear() };
}

function dryRunText({ objects, estimatedSeconds, unchecked }: DryRun): string {
  const counts = objects.map(({ kind, count }) => `${String(count).padStart(10)}  ${kind}`);
  const duration = `It would take ${formatDuration(estimatedSeconds * 1000)}, and the time that the cluster needs.`;
  return ['The run would create:', ...counts, duration, ...unchecked.map((note) => `Not checked: ${note}`)].join('\n');
}

/** A workload that is not on disk: a config.yml and its other files. */
interface Bundle {
  name: string;
  files: Record<string, string>;
}

export async function init(given: InitFlags, logLevel: string, builtIn?: Bundle): Promise<number> {
  const bundle = given.configmap ? { name: given.configmap, files: await filesIn(given, given.configmap) } : builtIn;
  const files = bundle?.files ?? {};
  const set = [...(given.set ?? []), ...(given.timeout ? [`global.timeout=${given.timeout}`] : [])];
  const flags = { ...given, set, config: bundle ? 'config.yml' : given.config };
  const identity = identityOf(flags);
  const readSecret = (name: string, key: string) =>
    usingCluster(flags, (client, namespace) => secretReader(client, namespace)(name, key));
  const access = await accessFor(flags, { files, readSecret });
  const plan = await planFor(flags, access, identity);
  completeEndpoints(plan, flags, files);
  const metadata = await readUserMetadata(flags.userMetadata, access);
  const reports = flags.report && (await import('../../../results/report/formats.js'));
  for (const file of flags.report ?? []) reports!.formatOfFile(file);

  const { log, onProgress, clear } = showing(
    consoleLog(logLevel, flags.skipLogFile || flags.dryRun ? undefined : logFileOf(identity.uuid)),
  );
  const env = await shellEnvironment(flags, plan, identity, access, log);
  log.info(`starting run ${identity.uuid}`);
  const emitLine = (line: string) => process.stdout.write(`${line}\n`);
  tuneHeap();
  const result = await execute(plan, { ...env, metadata, onProgress, emitLine, dryRun: flags.dryRun });
  clear();

  // With podTransitions, standard output is for its JSON lines alone.
  const printsLines = plan.jobs.some((job) => job.measurements.some(({ name }) => name === 'podTransitions'));
  (printsLines ? console.error : console.log)(result.dryRun ? dryRunText(result.dryRun) : summaryTable(result));
  for (const file of flags.report ?? []) {
    const { makeRecord } = await import('../../../results/history/run-record.js');
    const name = bundle?.name ?? basename(withoutCredentials(flags.config!)).replace(/\.ya?ml$/, '');
    await reports!.writeReport(makeRecord({ name, spec: plan.config, result }), file);
  }
  return exitCodeOf(result.timedOut ? [{ reason: 'Timeout' }] : result.problems);
}
