import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { loadAll } from 'js-yaml';
import { startCluster } from '../../dev/cluster/cluster.js';
import { runBurner, spawnBurner } from '../../dev/processes/burner.js';
import { eventually } from '../../dev/processes/eventually.js';
import { freePort } from '../../dev/processes/free-port.js';
import { renderChart } from '../../dev/generate/chart.js';
import { startOpenSearch } from '../tools/opensearch.js';
import { runnerNamespace, startOperator } from '../tools/operator.js';
import { temporaryDirectory } from '../../dev/processes/processes.js';
import { scrapeJob, startPrometheus } from '../tools/prometheus.js';
import { readJson, startGateway } from './setup.js';

const NAMESPACE = 'results';
const API_VERSION = 'burner-operator.io/v1alpha1';
const pathOf = (plural, name = '') => `/apis/${API_VERSION}/namespaces/${NAMESPACE}/${plural}/${name}`;
const LOCAL = { type: 'local', metricsDirectory: 'out' };

const FILES = {
  'pod.yml': `
apiVersion: v1
kind: Pod
metadata:
  name: pod-{{ .Iteration }}
  annotations: { simulated.test/ready-after: "{{ .readyAfter }}" }
spec:
  containers: [{ name: pause, image: pause }]`,
  'metrics.yml': '- {query: sum(apiserver_request_total), metricName: requests, indexName: api}',
  'alerts.yml': '- {expr: \'up{job="apiserver"} == 1\', description: "{{ $labels.job }} is up", severity: error}',
};

const workload = (name, { pods = 3, readyAfter = '0s', global, job, ...more } = {}) => ({
  global: { measurements: [{ name: 'podLatency' }], ...global },
  jobs: [
    {
      name,
      namespace: name,
      namespacedIterations: false,
      jobIterations: pods,
      qps: 20,
      preLoadImages: false,
      objects: [{ objectTemplate: 'pod.yml', inputVars: { readyAfter } }],
      ...job,
    },
  ],
  ...more,
});

describe('the results of whole runs', () => {
  const dataDir = temporaryDirectory('data');
  let cluster, operator, prometheus;

  const create = (kind, name, spec) =>
    cluster.request('POST', pathOf(`${kind.toLowerCase()}s`), {
      apiVersion: API_VERSION,
      kind,
      metadata: { name },
      spec,
    });
  const statusOf = async (name) => (await cluster.request('GET', pathOf('burnerjobs', name))).status;
  const burner = (...args) => runBurner([...args, '--kubeconfig', cluster.kubeconfig, '-n', NAMESPACE]);
  const records = async (name) =>
    (await cluster.get('configmaps', '-n', NAMESPACE)).items.filter(
      ({ metadata }) => metadata.ownerReferences?.[0].name === name,
    );

  /** Creates a BurnerJob or changes it, and follows its run with `burner watch`. */
  async function run(name, options, verb = 'POST') {
    const spec = { ...workload(name, options), files: FILES };
    await (verb === 'POST'
      ? create('BurnerJob', name, spec)
      : cluster.request(verb, pathOf('burnerjobs', name), { spec }));
    return { ...(await burner('watch', name)), status: await statusOf(name) };
  }

  function init(name, options, ...flags) {
    const cwd = temporaryDirectory();
    for (const [file, text] of Object.entries({
      ...FILES,
      'cfg.yml': JSON.stringify(workload(name, options), null, 1),
    }))
      writeFileSync(join(cwd, file), text);
    const program = spawnBurner(['init', '-c', 'cfg.yml', '--kubeconfig', cluster.kubeconfig, ...flags], { cwd });
    return { cwd, program, ended: program.exited.then((ending) => ({ cwd, ...ending })) };
  }

  before(async function () {
    this.timeout(300_000);
    cluster = await startCluster();
    await runnerNamespace(cluster, NAMESPACE);
    operator = await startOperator(cluster, { args: ['--allow-host=127.0.0.1', `--data-dir=${dataDir}`] });
    const port = await freePort();
    await create('EventSink', 'events', { port });
    const thresholds = [{ conditionType: 'Ready', metric: 'P99', threshold: '1h' }];
    await create('Measurement', 'all-pods', { type: 'podLatency', selector: {}, thresholds });
    const apiServer = scrapeJob('apiserver', cluster.server, {
      scrape_interval: '2s',
      authorization: { credentials: cluster.token },
      tls_config: { ca_file: cluster.authority.cert },
      relabel_configs: [{ target_label: 'apiserver', replacement: 'kube-apiserver' }],
    });
    const monitor = loadAll(await renderChart({ serviceMonitor: { enabled: true } })).find(
      (object) => object?.kind === 'ServiceMonitor',
    );
    const asMonitored = {
      honor_labels: monitor.spec.endpoints[0].honorLabels,
      relabel_configs: [{ target_label: 'namespace', replacement: monitor.metadata.namespace }],
    };
    const jobs = [
      apiServer,
      scrapeJob('operator', operator.url, asMonitored),
      scrapeJob('sink', `http://127.0.0.1:${port}`),
    ];
    prometheus = await startPrometheus(this, { jobs });
    await prometheus.scraped();
  });
  after(() => Promise.all([prometheus?.stop(), operator?.stop('SIGKILL'), cluster?.stop()]));

  it("stores the documents of kube-burner's own profiles", async function () {
    const corpus = process.env.BURNER_CORPUS;
    if (!corpus) {
      console.log('      skipped: BURNER_CORPUS is not set');
      this.skip();
    }
    const examples = join(corpus, 'examples/metrics-profiles');
    const metrics = [
      ...readdirSync(examples).map((name) => join(examples, name)),
      join(corpus, 'test/k8s/metrics-profile.yaml'),
    ];
    const metricsEndpoints = [
      { endpoint: prometheus.url, metrics, alerts: [join(corpus, 'test/k8s/alerts.yml')], indexer: LOCAL },
    ];
    const { code, stderr, cwd } = await init('corpus', { metricsEndpoints, job: { jobPause: '3s' } }).ended;
    expect(code, stderr).to.equal(0);
    const names = [
      'API99thLatency',
      'APIRequestRate',
      'prometheusRSS',
      'prometheusBuildInfo',
      'alert',
      'jobSummary',
      'podLatencyMeasurement-corpus',
    ];
    for (const name of names) expect(readJson(cwd, 'out', `${name}.json`), name).to.not.be.empty;
    const [rate] = readJson(cwd, 'out', 'APIRequestRate.json');
    expect(rate.labels)
      .to.include({ instance: new URL(cluster.server).host })
      .and.include.keys('verb', 'code');
    expect(rate.value).to.be.above(0);
  });

  it('an error alert makes burner init exit 3, with documents of the gc too, and the report', async () => {
    const metricsEndpoints = [
      { endpoint: prometheus.url, metrics: ['metrics.yml'], alerts: ['alerts.yml'], indexer: LOCAL },
    ];
    const options = {
      metricsEndpoints,
      global: { gc: true, gcMetrics: true },
      job: { jobPause: '2s', metricsClosing: 'afterJob' },
    };
    const { code, stdout, stderr, cwd } = await init('cli-alert', options, '--report=r.html', '--report=r.json').ended;
    expect(code, stderr).to.equal(3);
    expect(stdout).to.include('AlertFired: error alert during job cli-alert: apiserver is up');
    const summaries = readJson(cwd, 'out', 'jobSummary.json');
    expect(summaries.map(({ jobConfig, passed }) => [jobConfig.name, passed])).to.deep.equal([
      ['cli-alert', false],
      ['garbage-collection', false],
    ]);
    expect(summaries[0]).to.include({ totalNodes: 3 });
    expect(summaries[0].jobConfig).to.include({ jobPause: 2e9, qps: 20 });
    const [job] = readJson(cwd, 'r.json').result.jobs;
    expect(Date.parse(job.endTime) - Date.parse(summaries[0].endTimestamp), 'the pause is left out').to.be.at.least(
      1990,
    );
    expect(new Set(readJson(cwd, 'out', 'requests.json').map(({ jobName }) => jobName)).size).to.equal(2);
    expect(readFileSync(join(cwd, 'r.html'), 'utf8')).to.include('apiserver is up');
  });

  it('an error alert fails a BurnerJob, whose token comes from a Secret and shows nowhere', async () => {
    await cluster.apply({
      apiVersion: 'v1',
      kind: 'Secret',
      metadata: { name: 'prom', namespace: NAMESPACE },
      stringData: { token: 'the-real-token' },
    });
    const endpoint = await startGateway(
      prometheus.url,
      ({ headers }) => headers.authorization !== 'Bearer the-real-token' && { status: 401 },
    );
    const metricsEndpoints = [
      { endpoint, tokenSecretRef: { name: 'prom', key: 'token' }, alerts: ['alerts.yml'], indexer: LOCAL },
    ];
    const { code, status } = await run('alert', {
      metricsEndpoints,
      metadata: { team: 'perf' },
      eventSinkRef: { name: 'events' },
    });
    expect(status.conditions.find(({ type }) => type === 'Ready')).to.include({
      status: 'False',
      reason: 'AlertFired',
    });
    expect(code).to.equal(3);
    expect(status.alerts[0]).to.include({ severity: 'error', description: 'apiserver is up', job: 'alert' });
    expect(readJson(dataDir, 'runs', NAMESPACE, 'alert', status.uuid, 'out', 'alert.json')[0].metadata).to.include({
      team: 'perf',
    });
    await eventually(
      async () => (await prometheus.query('count_over_time(events_to_metrics{event="alert"}[5m])')).length === 1,
    );
    const { stdout: record } = await burner('report', 'alert', '-o', 'json');
    expect(record + JSON.stringify(status) + operator.stderr)
      .to.include('apiserver is up')
      .and.not.include('the-real-token');
  });

  it('stores documents after a timeout and after a cancel', async () => {
    const stuck = {
      readyAfter: '1h',
      metricsEndpoints: [{ endpoint: prometheus.url, metrics: ['metrics.yml'], indexer: LOCAL }],
    };
    const timingOut = init('timeout', { ...stuck, job: { maxWaitTimeout: '2s' } });
    const cancelled = init('cancel', stuck);
    await eventually(async () => (await cluster.request('GET', '/api/v1/namespaces/cancel/pods')).items.length === 3);
    await cancelled.program.stop('SIGINT');
    for (const [name, { ended }] of Object.entries({ timeout: timingOut, cancel: cancelled })) {
      const { cwd, code, stderr } = await ended;
      expect(code, stderr).to.equal(name === 'timeout' ? 2 : 1);
      expect(readJson(cwd, 'out', 'jobSummary.json')[0].passed).to.equal(false);
      expect(readdirSync(join(cwd, 'out'))).to.include.members([
        'requests.json',
        `podLatencyQuantilesMeasurement-${name}.json`,
      ]);
    }
  });

  describe('with a real OpenSearch', () => {
    let opensearch;
    before(async function () {
      opensearch = await startOpenSearch(this);
    });
    after(() => opensearch?.stop());

    it("a run's documents can be queried, each indexer gets its own, and importing twice doubles nothing", async () => {
      const indexer = { type: 'opensearch', esServers: [opensearch.url], defaultIndex: 'runs' };
      const metricsEndpoints = [
        { alias: 'search', endpoint: prometheus.url, metrics: ['metrics.yml'], indexer },
        { alias: 'files', indexer: { ...LOCAL, createTarball: true } },
      ];
      const global = { measurements: [{ name: 'podLatency', quantilesIndexer: 'search' }] };
      const { code, stderr, cwd } = await init('indexed', { metricsEndpoints, global }, '--uuid=run1').ended;
      expect(code, stderr).to.equal(0);
      expect(readdirSync(join(cwd, 'out'))).to.have.members(['jobSummary.json', 'podLatencyMeasurement-indexed.json']);
      const named = (metricName) => ({
        query: {
          bool: { filter: [{ term: { 'metricName.keyword': metricName } }, { term: { 'uuid.keyword': 'run1' } }] },
        },
      });
      expect((await opensearch.search('runs', named('podLatencyMeasurement'))).total).to.equal(3);
      expect(
        (await opensearch.search('runs', named('podLatencyQuantilesMeasurement'))).documents.map(
          (one) => one.quantileName,
        ),
      ).to.include('Ready');
      expect((await opensearch.search('api', named('requests'))).total).to.be.above(0);
      const { total } = await opensearch.search('runs');
      for (const round of [1, 2]) {
        const flags = ['--tarball=kube-burner-metrics.tgz', `--es-server=${opensearch.url}`, '--es-index=runs'];
        expect((await runBurner(['import', ...flags], { cwd })).stderr).to.include('Stored 4 documents');
        expect((await opensearch.search('runs')).total, `round ${round}`).to.equal(total);
      }
    });

    it('an indexer that is down fails a BurnerJob, whose documents are imported later', async () => {
      const indexer = { type: 'opensearch', esServers: [`http://127.0.0.1:${await freePort()}`], defaultIndex: 'late' };
      const { status } = await run('down', { metricsEndpoints: [{ indexer }] });
      const { reason, message } = status.conditions.find(({ type }) => type === 'Ready');
      expect(reason).to.equal('IndexingFailed');
      const [, count, kept] = /(\d+) documents are kept in (.*): send/.exec(message);
      await runBurner(['import', '--tarball', kept, '--es-server', opensearch.url, '--es-index', 'late']);
      expect((await opensearch.search('late')).total)
        .to.equal(Number(count))
        .and.be.above(3);
    });
  });

  it('a baseline: none is said, a slower run regresses, records follow the history and go with the BurnerJob', async () => {
    // A namespace that exists already is not deleted between runs, which saves time.
    await cluster.request('POST', '/api/v1/namespaces', { metadata: { name: 'base' } });
    // Wide enough for a busy machine, and far below the delay of the slow run.
    const settings = { pods: 15, historyLimit: 2, baseline: { tolerances: [{ absolute: '2s' }] } };
    const first = await run('base', settings);
    expect([first.code, first.status.baseline]).to.deep.equal([
      0,
      { message: 'no baseline: BurnerJob base has no earlier run that passed' },
    ]);
    expect(first.stdout).to.match(/podLatency in base: 15 of 15 measured\n[^]*Passed after/);
    const second = await run('base', { ...settings, readyAfter: '1ms' }, 'PATCH');
    expect(second.status.baseline).to.include({ uuid: first.status.uuid });
    expect(second.code, second.stdout).to.equal(0);

    const named = {
      ...settings,
      baseline: { ...settings.baseline, name: 'base' },
      readyAfter: '5s',
      job: { name: 'base' },
      metricsEndpoints: [{ indexer: LOCAL }],
    };
    const required = { baseline: { name: 'absent', required: true } };
    const [slow, other, orphan] = await Promise.all([
      run('base', { ...settings, readyAfter: '5s' }, 'PATCH'),
      run('other', named),
      run('orphan', required),
    ]);
    for (const { status, code } of [slow, other]) {
      expect([code, status.problems[0].reason, status.baseline.uuid]).to.deep.equal([
        4,
        'Regressed',
        second.status.uuid,
      ]);
    }
    expect(other.status.problems).to.have.length(1);
    expect(readJson(dataDir, 'runs', NAMESPACE, 'other', other.status.uuid, 'out', 'jobSummary.json')[0]).to.include({
      passed: false,
      executionErrors: other.status.problems[0].message,
    });
    expect(orphan.status.problems).to.deep.equal([
      { reason: 'Regressed', message: 'no baseline: BurnerJob absent does not exist' },
    ]);

    expect((await burner('compare', 'base')).stdout).to.match(/Ready +P50 .* regressed/);
    expect((await burner('report', `base@${second.status.uuid.slice(0, 8)}`, '-o', 'markdown')).stdout).to.include(
      '## base: Passed',
    );
    expect((await burner('report', 'base')).stdout).to.include('Against the baseline');
    expect((await burner('report', 'base~2')).stderr).to.include('no such run');
    await eventually(async () => expect(await records('base')).to.have.length(2));
    await cluster.request('DELETE', pathOf('burnerjobs', 'base'));
    await eventually(async () => expect(await records('base')).to.be.empty);
  });

  it('every query of the Grafana dashboard runs, and finds series', async () => {
    expect(
      (
        await run('charted', {
          eventSinkRef: { name: 'events' },
          metricsEndpoints: [{ endpoint: prometheus.url, alerts: ['alerts.yml'] }],
        })
      ).code,
    ).to.equal(3);
    const { panels, annotations, templating } = readJson(
      new URL('../../deploy/grafana/burner-operator.json', import.meta.url).pathname,
    );
    const queries = [...panels.flatMap(({ targets = [] }) => targets), ...annotations.list].map(({ expr }) => expr);
    queries.push(/label_values\((\w+)/.exec(templating.list[1].query)[1]);
    expect(queries.length).to.be.above(15);
    for (const query of queries) {
      const promql = query.replaceAll('$job', 'operator').replace(/\$__(rate_interval|interval|range)/g, '5m');
      await eventually(async () => expect(await prometheus.query(promql), promql).to.not.be.empty, { timeout: 20_000 });
    }
    expect(await prometheus.query(`burner_measurement_breached{namespace="${NAMESPACE}"}`)).to.have.length(1);
  });
});
