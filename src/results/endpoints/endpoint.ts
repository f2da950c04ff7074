import { Failure } from '../../api/failure.js';
import type { Log } from '../../api/log.js';
import type { IndexerConfig, MetricsEndpoint } from '../../api/metrics-endpoint.js';
import type { Access } from '../../workload/access.js';
import { namingPaste } from '../../workload/pasted.js';
import { isUrl, withoutCredentials } from '../../workload/http.js';
import { Destination, isRemote } from '../indexers/destination.js';
import { indexNameProblem } from '../indexers/indexer.js';
import type { AlertRule, MetricQuery } from '../prometheus/profiles.js';
import { Prometheus } from '../prometheus/client.js';
import { credentialProblems } from './auth-headers.js';

/** One entry of metricsEndpoints, checked and with its profiles loaded. */
export interface Endpoint {
  destination?: Destination;
  prometheus?: Prometheus;
  metrics: MetricQuery[];
  alerts: AlertRule[];
}

export interface EndpointContext {
  uuid: string;
  access: Access;
  log: Log;
  /** Whether documents that a server does not take are written to disk. Default true. */
  keepUndelivered?: boolean;
}

export const aliasOf = ({ alias }: MetricsEndpoint, position: number): string => alias || `indexer-${position}`;

const urlProblem = (url: string): string | undefined =>
  isUrl(url) && URL.canParse(url) ? undefined : `"${withoutCredentials(url)}" is not an http or https URL`;

/** What is wrong, by field. */
function indexerProblems(indexer: IndexerConfig): Record<string, string | undefined> {
  const { type, esServers = [], defaultIndex } = indexer;
  if (!type) return { 'indexer.type': Object.values(indexer).some(Boolean) ? 'is required' : undefined };
  if (!isRemote(indexer)) return {};
  return {
    'indexer.esServers': esServers.length > 0 ? esServers.map(urlProblem).find(Boolean) : `is required for ${type}`,
    'indexer.defaultIndex': defaultIndex ? indexNameProblem(defaultIndex) : `is required for ${type}`,
    ...credentialProblems(indexer, 'indexer.'),
  };
}

function check(config: MetricsEndpoint, position: number): void {
  const { endpoint, metrics = [], alerts = [], indexer = {} } = config;
  const problems = {
    endpoint: endpoint ? urlProblem(endpoint) : alerts.length > 0 && 'is required to evaluate alerts',
    indexer: endpoint && metrics.length > 0 && !indexer.type && 'is required to store the results of metrics',
    ...credentialProblems(config),
    ...indexerProblems(indexer),
  };
  const [field, problem] = Object.entries(problems).find(([, found]) => found) ?? [];
  if (problem) throw new Failure('InvalidSpec', `metricsEndpoints[${position}].${field}: ${problem}`);
}

/** Reads and checks everything that needs no network but the profiles' own addresses. */
export async function loadEndpoint(
  config: MetricsEndpoint,
  position: number,
  context: EndpointContext,
): Promise<Endpoint> {
  const { endpoint, indexer } = config;
  const { access, log } = context;
  check(config, position);
  const loaded: Endpoint = { metrics: [], alerts: [] };
  if (indexer?.type) loaded.destination = new Destination(aliasOf(config, position), indexer, context, log);
  if (!config.metrics?.length && !config.alerts?.length) return loaded;
  if (!endpoint) {
    log.warn(`metricsEndpoints[${position}] has metrics but no endpoint: they are not collected`);
    return loaded;
  }
  const { loadAlertProfile, loadMetricProfile } = await import('../prometheus/profiles.js');
  for (const location of config.metrics ?? []) loaded.metrics.push(...(await loadMetricProfile(location, access)));
  for (const location of config.alerts ?? []) loaded.alerts.push(...(await loadAlertProfile(location, access)));
  return { ...loaded, prometheus: new Prometheus({ ...config, endpoint }, access) };
}

/** Reads the credentials, asks each server, and has Prometheus parse the queries: a mistake should not cost a whole run. */
export async function connectEndpoint({ destination, prometheus, metrics, alerts }: Endpoint): Promise<void> {
  await destination?.open();
  if (!prometheus) return;
  await prometheus.check();
  for (const query of [...metrics, ...alerts]) {
    const error = await prometheus.syntaxError(query.promql('1m'));
    if (error) throw new Failure('InvalidSpec', namingPaste(`${query.where}: ${error}`, query.promql('1m')));
  }
}
