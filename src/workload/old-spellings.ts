import { isFields, type ConfigDocument, type Fields, type Path } from './config-yaml.js';
import { YAML_1_1_BOOLEANS } from './yaml-scalars.js';

const OLD_LABEL = /^kube-burner-(job|uuid|runid|index)$/;
/** Old key, key within churnConfig, and the default that it had. */
const FLAT_CHURN = [
  ['churnCycles', 'cycles', 100],
  ['churnPercent', 'percent', 10],
  ['churnDuration', 'duration', '1h'],
  ['churnDelay', 'delay', '5m'],
  ['churnDeletionStrategy', 'deletionStrategy', undefined],
] as const;

const isOn = (value: unknown) => YAML_1_1_BOOLEANS.get(`${value as string}`) === true;

function* mapsIn(list: unknown, path: Path): Generator<[Fields, Path]> {
  if (!Array.isArray(list)) return;
  for (const [index, item] of list.entries()) if (isFields(item)) yield [item, [...path, index]];
}

/** Rewrites what older kube-burner versions accepted into today's keys, with a warning for each. */
export class OldSpellings {
  /** `global.kubeconfig`, which only the command line can honour. */
  kubeconfig?: string;

  constructor(
    private readonly document: ConfigDocument,
    private readonly warn: (message: string) => void,
  ) {}

  rewriteConfig(): void {
    const config = this.document.value;
    if (!isFields(config)) return;
    this.rewriteEndpoints(config.metricsEndpoints, ['metricsEndpoints']);
    this.rewriteIndexers(config);
    if (isFields(config.global)) this.rewriteGlobal(config, config.global);
    for (const [job, path] of mapsIn(config.jobs, ['jobs'])) this.rewriteJob(job, path);
  }

  rewriteEndpoints(endpoints: unknown, listPath: Path): void {
    for (const [endpoint, path] of mapsIn(endpoints, listPath)) {
      const url = this.take(endpoint, path, 'prometheusURL', 'endpoint');
      if (url !== undefined) endpoint.endpoint ??= url;
      for (const [old, key] of Object.entries({ profile: 'metrics', alertProfile: 'alerts' })) {
        const profile = this.take(endpoint, path, old, key);
        if (profile) endpoint[key] ??= [profile];
      }
    }
  }

  private take(fields: Fields, path: Path, key: string, successor: string): unknown {
    if (!Object.hasOwn(fields, key)) return undefined;
    this.warn(`${this.document.where([...path, key])}: an old spelling; use ${successor}`);
    const value = fields[key];
    delete fields[key];
    return value ?? undefined;
  }

  private rewriteIndexers(config: Fields): void {
    if (config.indexers != null && !(Array.isArray(config.indexers) && config.indexers.every(isFields)))
      throw this.document.failure(['indexers'], 'must be a list of indexers');
    const indexers = (this.take(config, [], 'indexers', 'metricsEndpoints[].indexer') ?? []) as Fields[];
    const endpoints = indexers.filter(({ type }) => type).map((indexer) => ({ indexer }));
    if (endpoints.length > 0) config.metricsEndpoints = [config.metricsEndpoints ?? [], endpoints].flat();
  }

  private rewriteGlobal(config: Fields, global: Fields): void {
    const take = (key: string, successor: string) => this.take(global, ['global'], key, successor);
    const kubeconfig = take('kubeconfig', '--kubeconfig');
    if (typeof kubeconfig === 'string') this.kubeconfig = kubeconfig;
    const endpoints: Fields[] = [];
    const writeToFile = take('writeToFile', 'an indexer of type local in metricsEndpoints');
    const metricsDirectory = take('metricsDirectory', 'metricsEndpoints[].indexer.metricsDirectory');
    if (isOn(writeToFile ?? metricsDirectory !== undefined)) {
      endpoints.push({ indexer: { type: 'local', metricsDirectory: metricsDirectory ?? 'collected-metrics' } });
    }
    const indexerConfig = take('indexerConfig', 'metricsEndpoints[].indexer');
    const { enabled = true, ...indexer } = isFields(indexerConfig) ? indexerConfig : {};
    if (isOn(enabled) && indexer.type) endpoints.push({ indexer });
    const endpoint = take('prometheusURL', 'metricsEndpoints[].endpoint');
    if (endpoint) endpoints[0] = { ...endpoints[0], endpoint };
    for (const [measurement, path] of mapsIn(global.measurements, ['global', 'measurements'])) {
      const alias = this.take(measurement, path, 'esIndex', 'timeseriesIndexer and quantilesIndexer');
      if (typeof alias !== 'string' || !isOn(enabled) || !indexer.esServers) continue;
      endpoints.push({ alias, indexer: { ...indexer, defaultIndex: alias } });
      endpoints.push({ alias: `${alias}-summary`, indexer: { ...indexer, defaultIndex: `${alias}-summary` } });
      Object.assign(measurement, { timeseriesIndexer: alias, quantilesIndexer: `${alias}-summary` });
    }
    if (endpoints.length > 0) config.metricsEndpoints = [config.metricsEndpoints ?? [], endpoints].flat();
  }

  private rewriteJob(job: Fields, path: Path): void {
    const nodeLabels = this.take(job, path, 'preloadNodeLabels', 'preLoadNodeLabels');
    if (nodeLabels) job.preLoadNodeLabels ??= nodeLabels;
    const churn = FLAT_CHURN.map(([old, key, fallback]) => [
      key,
      this.take(job, path, old, `churnConfig.${key}`) ?? fallback,
    ]);
    if (isOn(this.take(job, path, 'churn', 'churnConfig'))) job.churnConfig ??= Object.fromEntries(churn);
    if (job.waitFor)
      this.warn(`${this.document.where([...path, 'waitFor'])}: an old spelling; use wait on each object`);
    for (const [watcher, at] of mapsIn(job.watchers, [...path, 'watchers'])) this.rewriteSelector(watcher, at);
    for (const [object, at] of mapsIn(job.objects, [...path, 'objects'])) {
      this.rewriteSelector(object, at);
      if (isFields(object.waitOptions)) this.rewriteWaitOptions(object.waitOptions, [...at, 'waitOptions']);
    }
  }

  private rewriteWaitOptions(options: Fields, path: Path): void {
    this.rewriteSelector(options, path);
    const condition = this.take(options, path, 'forCondition', 'customStatusPaths');
    const key = this.take(options, path, 'customStatusPath', 'customStatusPaths');
    if (key && !condition)
      throw this.document.failure(path, 'customStatusPath needs forCondition, the value to wait for');
    if (!condition) return;
    const conditionIsTrue = {
      key: `.conditions[] | select(.type == ${JSON.stringify(condition)}) | .status`,
      value: 'True',
    };
    options.customStatusPaths ??= [key ? { key, value: condition } : conditionIsTrue];
  }

  private rewriteSelector({ labelSelector }: Fields, path: Path): void {
    if (!isFields(labelSelector)) return;
    for (const old of Object.keys(labelSelector).filter((key) => OLD_LABEL.test(key))) {
      const label = old.replace('kube-burner-', 'kube-burner.io/');
      labelSelector[label] = this.take(labelSelector, [...path, 'labelSelector'], old, label);
    }
  }
}
