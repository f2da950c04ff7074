import { existsSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { redact } from '#src/results/redact.js';
import { createAuthority } from '../../../dev/cluster/certificates.js';
import { runBurner } from '../../../dev/processes/burner.js';
import { freePort } from '../../../dev/processes/free-port.js';
import { output, temporaryDirectory } from '../../../dev/processes/processes.js';
import { startPrometheus } from '../../tools/prometheus.js';
import { failureOf, openCollector, readJson, startGateway } from '../setup.js';

const START = 1_700_000_000;
const at = (seconds) => new Date((START + seconds) * 1000);
const job = (seconds, more) => ({ name: 'density', start: at(0), end: at(seconds), ...more });
const LOCAL = { type: 'local' };

describe('results from a real Prometheus', () => {
  let prometheus;
  before(async function () {
    prometheus = await startPrometheus(this);
  });
  after(() => prometheus?.stop());

  const open = ({ metrics, alerts, ...endpoint }, options) => {
    const profiles = { ...(metrics && { metrics: ['m.yml'] }), ...(alerts && { alerts: ['a.yml'] }) };
    const files = { 'm.yml': metrics, 'a.yml': alerts, ...options?.files };
    return openCollector([{ endpoint: prometheus.url, indexer: LOCAL, ...profiles, ...endpoint }], {
      ...options,
      files,
    });
  };
  const collect = async (endpoint, jobs, options) => {
    const opened = await open(endpoint, options);
    return { ...opened, ...(await opened.collector.finish({ jobs, problems: [] })) };
  };

  describe('metrics', () => {
    it("stores a range with kube-burner's fields, a sample at an off-step end, and marks churn", async () => {
      const metrics = '- {query: \'label_replace(vector(time()), "a", "b", "", "")\', metricName: clock}';
      const churn = { start: at(20), end: at(40) };
      const { stored, problems } = await collect({ metrics }, [job(70, { churn, incrementalLoadUUID: 'step' })]);
      expect(problems).to.deep.equal([]);
      expect(stored('clock').map(({ value, churnMetric }) => [value - START, churnMetric])).to.deep.equal([
        [0, undefined],
        [30, true],
        [60, undefined],
        [70, undefined],
      ]);
      expect(stored('clock')[0]).to.deep.equal({
        timestamp: at(0).toISOString(),
        labels: { a: 'b' },
        value: START,
        uuid: 'u1',
        query: 'label_replace(vector(time()), "a", "b", "", "")',
        metricName: 'clock',
        jobName: 'density',
        metadata: { team: 'perf', incrementalLoadUUID: 'step' },
      });
    });

    it('reads the old layout, with instant, captureStart, .elapsed and variables', async () => {
      const query = 'max_over_time(vector(time() * {{ .FACTOR }})[{{ .elapsed }}:1s])';
      const metrics = `\ufeffmetrics:\r\n- query: ${query}\r\n  metricName: m\r\n  instant: true\r\n  captureStart: yes`;
      const { stored } = await collect({ metrics }, [job(75)], { vars: { FACTOR: '2' } });
      expect(stored('m-start').map(({ value }) => value)).to.deep.equal([2 * START]);
      expect(stored('m')).to.have.length(1);
      expect(stored('m')[0]).to.include({
        value: 2 * (START + 75),
        query: 'max_over_time(vector(time() * 2)[75s:1s])',
      });
    });

    it('gets every sample of a range that is longer than Prometheus allows', async () => {
      const { stored } = await collect({ metrics: '- {query: time(), metricName: m}', step: '1s' }, [job(12_000)]);
      expect(stored('m').map(({ value }) => value - START)).to.deep.equal([...Array(12_001).keys()]);
    });

    it('stores NaN and Inf as valid JSON, and not as zero', async () => {
      const metrics = ['0/0', '1/0', '-1/0']
        .map((query) => `- {query: "${query}", metricName: m, instant: true}`)
        .join('\n');
      const { stored } = await collect({ metrics }, [job(1)]);
      expect(stored('m').map(({ value, nonFiniteValue }) => [value, nonFiniteValue])).to.deep.equal([
        [null, 'NaN'],
        [null, '+Inf'],
        [null, '-Inf'],
      ]);
    });

    it('stores nothing for a job with skipIndexing, but still judges its alerts', async () => {
      const profiles = { metrics: '- {query: time(), metricName: m}', alerts: '- {expr: vector(1), severity: error}' };
      const { directory, problems } = await collect(profiles, [job(1, { jobConfig: { skipIndexing: true } })]);
      expect(readdirSync(directory)).to.deep.equal([]);
      expect(problems.map(({ reason }) => reason)).to.deep.equal(['AlertFired']);
    });

    it('warns of a query without samples', async () => {
      const { warnings, problems } = await collect({ metrics: '- {query: absent_metric, metricName: nothing}' }, [
        job(1),
      ]);
      expect([warnings, problems]).to.deep.equal([['Prometheus had no samples for nothing'], []]);
    });
  });

  describe('alerts', () => {
    it('fire once for each series, with its first sample, and only error and critical fail', async () => {
      const alerts = `
- expr: label_replace(vector(time() - ${START} + 1/3), "pod", "etcd-0", "", "") > 20
  description: "{{$labels.pod}} is at {{$value}}"
  severity: warning`;
      const { alerts: fired, problems, stored } = await collect({ alerts }, [job(100)]);
      const alert = { severity: 'warning', description: 'etcd-0 is at 30.333', timestamp: at(30).toISOString() };
      expect([fired, problems]).to.deep.equal([[{ ...alert, job: 'density' }], []]);
      expect(stored('alert')[0]).to.include({ ...alert, uuid: 'u1', metricName: 'alert' });
      expect(stored('jobSummary')[0].passed).to.equal(true);
    });

    it('fire at the end of a job shorter than a step, and a critical one loses no documents', async () => {
      const alerts = `- {expr: "max_over_time(vector(time())[{{.elapsed}}:1s]) > ${START + 3}", description: late, severity: critical}`;
      const { problems, stored } = await collect({ alerts, metrics: '- {query: time(), metricName: m}' }, [job(5)]);
      expect(problems).to.deep.equal([{ reason: 'AlertFired', message: 'critical alert during job density: late' }]);
      expect(stored('m')).to.have.length(2);
      expect(stored('jobSummary')[0]).to.include({ passed: false, executionErrors: problems[0].message });
    });

    it('that cannot be evaluated are no pass', async () => {
      const broken = ({ path }) => path.includes('/query_range') && { status: 500, body: 'storage is on fire' };
      const endpoint = await startGateway(prometheus.url, broken);
      const { problems } = await collect({ endpoint, alerts: '- expr: up == 7\n- expr: up == 8' }, [job(5)]);
      expect(problems).to.have.length(1);
      expect(problems[0].reason).to.equal('MetricsFailed');
      expect(problems[0].message).to.match(/^2 alert checks could not be made.*a\.yml:1.*storage is on fire/);
    });
  });

  describe('one bad answer', () => {
    const metrics = ['first', 'heavy', 'last']
      .map((name, n) => `- {query: vector(${n + 7}), metricName: ${name}}`)
      .join('\n');
    const isHeavy = ({ path, body }) => path.includes('/query_range') && /vector(%28|\()8/.test(path + body);
    const success = (result, more) => ({
      status: 200,
      body: JSON.stringify({ status: 'success', data: { resultType: 'matrix', result }, ...more }),
    });
    const through = async (answer, profiles = { metrics }) =>
      collect({ endpoint: await startGateway(prometheus.url, (call) => isHeavy(call) && answer), ...profiles }, [
        job(0),
      ]);

    for (const answer of [{ status: 504, body: 'Gateway Timeout' }, { status: 403 }, { status: 200, body: '{"sta' }])
      it(`costs one metric, which is named: ${answer.status}`, async () => {
        const { problems, stored } = await through(answer);
        expect([stored('first')[0].value, stored('last')[0].value]).to.eql([7, 9]);
        expect(problems).to.have.length(1);
        expect(problems[0].message).to.match(
          new RegExp(`^1 metric queries failed: heavy \\(m.yml:2.* ${answer.status}`),
        );
      });

    it('is told from a server that is gone, which is not asked for every query', async () => {
      let [isGone, calls] = [false, 0];
      const endpoint = await startGateway(prometheus.url, () => isGone && ++calls && { status: 502 });
      const { collector } = await open({ endpoint, metrics });
      isGone = true;
      const { problems } = await collector.finish({ jobs: [job(0)], problems: [] });
      expect(problems[0].message).to.match(/^3 metric queries failed: first .*heavy .*last .*answered 502/);
      expect(calls).to.equal(5);
    });

    it('with warnings has them beside its documents and in the result, for an alert too', async () => {
      const answer = success([{ metric: {}, values: [[START, '8']] }], { warnings: ['store-1 is away'] });
      const { warnings, problems, stored } = await through(answer, { metrics, alerts: '- expr: vector(8)' });
      expect([warnings, problems]).to.eql([['Prometheus, on a.yml:1: [0].expr, heavy: store-1 is away'], []]);
      expect([stored('heavy')[0].warnings, stored('last')[0].warnings]).to.eql([['store-1 is away'], undefined]);
    });

    it('with native histograms names them as skipped, and still fires an alert', async () => {
      const histograms = [[START, { count: '12', sum: '3', buckets: [[0, '0', '1', '12']] }]];
      const alerts = '- {expr: vector(8), description: "{{$value}} seen"}';
      const collected = await through(success([{ metric: {}, histograms }]), { metrics, alerts });
      expect(collected.warnings.join()).to.match(/^Prometheus, on heavy: native histograms are not stored[^,]*, hist/);
      expect(collected.alerts[0].description).to.equal('12 seen');
    });
  });

  describe('credentials', () => {
    const metrics = '- {query: time(), metricName: m}';
    const guarded = (expected) =>
      startGateway(
        prometheus.url,
        ({ headers: { authorization } }) =>
          authorization !== expected() && { status: 401, body: `no: ${authorization}` },
      );

    it('reads the token again when it has expired', async () => {
      let token = 'first-token';
      const endpoint = await guarded(() => `Bearer ${token}`);
      const readSecret = async (name, key) => (name === 'prom' && key === 'token' ? `${token}\n` : 'wrong');
      const { collector, stored } = await open(
        { endpoint, metrics, tokenSecretRef: { name: 'prom', key: 'token' } },
        { readSecret },
      );
      token = 'second-token';
      expect((await collector.finish({ jobs: [job(0)], problems: [] })).problems).to.deep.equal([]);
      expect(stored('m')).to.have.length(1);
    });

    it('sends basic authentication, by GET where POST is not allowed', async () => {
      const inner = await guarded(() => `Basic ${btoa('me:pa:ss')}`);
      const endpoint = await startGateway(inner, async ({ method, path, headers: { authorization } }) => {
        if (method === 'POST') return { status: 405 };
        const answer = await fetch(inner + path, { headers: { authorization } });
        return { status: answer.status, body: await answer.text() };
      });
      const { stored } = await collect({ endpoint, metrics, username: 'me', password: 'pa:ss' }, [job(0)]);
      expect(stored('m')).to.have.length(1);
    });

    it('sends further headers, also from a Secret, and keeps their values out of messages', async () => {
      let key = 'first-key';
      const endpoint = await startGateway(prometheus.url, ({ headers }) => {
        const seen = `${headers['x-scope-orgid']} ${headers.authorization}`;
        return seen !== `team ApiKey ${key}` && { status: 403, body: `not ${seen}` };
      });
      const headersFrom = [{ name: 'Authorization', prefix: 'ApiKey ', secretRef: { name: 'store', key: 'key' } }];
      const config = { endpoint, metrics, headers: { 'X-Scope-OrgID': 'team' }, headersFrom };
      const { collector, stored } = await open(config, { readSecret: async () => `${key}\n` });
      key = 'second-key';
      await collector.finish({ jobs: [job(0)], problems: [] });
      expect(stored('m')).to.have.length(1);
      expect((await failureOf(open(config, { readSecret: async () => 'wrong-key' }))).message).to.match(
        /ApiKey \[redacted]$/,
      );
      expect(redact(config)).to.deep.include({ headers: { 'X-Scope-OrgID': '[redacted]' }, headersFrom });
      const flags = [
        '--prometheus-header',
        'X-Scope-OrgID: team',
        '--prometheus-header',
        `Authorization: ApiKey ${key}`,
      ];
      const cwd = temporaryDirectory();
      writeFileSync(join(cwd, 'metrics.yml'), metrics);
      expect(await runBurner(['index', '-u', endpoint, ...flags], { cwd })).to.include({ code: 0 });
    });

    it('accepts an unknown certificate from Prometheus by default, and from an indexer only if told', async () => {
      const tls = await (await createAuthority(temporaryDirectory())).issue({ user: 'server', hosts: ['127.0.0.1'] });
      const endpoint = await startGateway(prometheus.url, () => undefined, tls);
      expect((await collect({ endpoint, metrics }, [job(0)])).stored('m')).to.have.length(1);
      const indexer = { type: 'elastic', esServers: [endpoint], defaultIndex: 'any' };
      const [strict, wary, trusting] = await Promise.all([
        failureOf(open({ endpoint, metrics, skipTLSVerify: false })),
        failureOf(open({ indexer })),
        failureOf(open({ indexer: { ...indexer, insecureSkipVerify: true } })),
      ]);
      for (const complaint of [strict.message, wary.message]) expect(complaint).to.include('certificate');
      expect(trusting.message).to.include('answered 404');
    });

    it('keeps a secret variable out of the documents', async () => {
      const query = 'label_replace(vector(1), "a", "b", "c", "|{{ .WORD }}")';
      const profiles = {
        metrics: `- {query: '${query}', metricName: m}`,
        alerts: `- {expr: vector(1), description: '{{ env "WORD" }}'}`,
      };
      const { stored } = await collect(profiles, [job(0)], { vars: { WORD: 'hush-hush' }, secrets: ['hush-hush'] });
      expect(JSON.stringify([stored('m'), stored('alert')]))
        .to.include('[redacted]')
        .and.not.include('hush');
    });

    it('keeps a refused token out of the message', async () => {
      let valid = 'Bearer my-secret-token';
      const { collector } = await open({ endpoint: await guarded(() => valid), metrics, token: 'my-secret-token' });
      valid = 'another';
      const { problems } = await collector.finish({ jobs: [job(0)], problems: [] });
      expect(problems[0].message).to.include('answered 401').and.not.include('my-secret-token');
    });
  });

  describe('before the run', () => {
    const refusals = {
      'a misspelt key': [{ metrics: '- query: up\n  metricname: m' }, /m\.yml:2.*did you mean metricName/],
      'a missing name': [{ metrics: '- {query: up, metricName: m}\n- query: up' }, /m\.yml:2.*metricName is required/],
      'a misspelt severity': [{ alerts: '- expr: up\n  severity: eror' }, /a\.yml:2.*must be one of/],
      'pasted PromQL': [{ alerts: '- expr: up{job=“a”}' }, /a\.yml:1: .*parse error.*a curly quote/],
      'a file of rules': [{ alerts: 'groups: [{name: a, rules: []}]' }, /a\.yml: these are Prometheus rules/],
      'bad PromQL': [{ alerts: '- expr: up\n- expr: sum(up' }, /a\.yml:2: \[1\]\.expr.*parse error/],
      'a bad template': [{ alerts: '- expr: up\n  description: "{{ $label.a }}"' }, /a\.yml:2.*undefined variable/],
      'a header with its value in the name': [
        { headers: { 'X-Key: hidden': '' } },
        /headers: "X-Key:" is not the name/,
      ],
      'a header of two lines': [{ alerts: '- expr: up', headers: { A: 'b\nc' } }, /header A is not one line/],
      'an empty profile': [{ alerts: '# nothing' }, /a\.yml: the profile is empty/],
      'metrics without an indexer': [
        { metrics: '[]', indexer: undefined },
        /metricsEndpoints\[0\]\.indexer: is required/,
      ],
      'an address without a scheme': [{ endpoint: 'prometheus:9090' }, /\[0\]\.endpoint.*not an http/],
      'a directory outside the run': [{ indexer: { ...LOCAL, metricsDirectory: '../x' } }, /outside the run/],
      'a server without an index': [
        { indexer: { type: 'elastic', esServers: ['http://127.0.0.1'] } },
        /defaultIndex: is required/,
      ],
    };
    for (const [name, [endpoint, message]] of Object.entries(refusals))
      it(`refuses ${name}`, async () => {
        const failure = await failureOf(open(endpoint));
        expect(failure.message).to.match(message);
        expect(failure.reason).to.equal('InvalidSpec');
      });

    it('refuses a Prometheus that answers no query, but not one that only lacks format_query or POST', async () => {
      const opening = async (intercept) =>
        open({ alerts: '- expr: up', endpoint: await startGateway(prometheus.url, intercept) });
      for (const status of [200, 400, 401, 403, 404, 500]) {
        const failure = await failureOf(opening(() => ({ status, body: '<html>Log in</html>' })));
        expect([failure.reason, failure.message.split('answered ')[1]]).to.eql([
          'MetricsFailed',
          `${status}: <html>Log in</html>`,
        ]);
      }
      await opening(({ path }) => path.includes('format_query') && { status: 404 });
      await opening(({ method }) => method === 'POST' && { status: 403 });
    });

    it('refuses an alias that no indexer has, a host that is not allowed, and a Prometheus that is away', async () => {
      expect((await failureOf(open({}, { usedAliases: ['typo'] }))).message).to.include('there are indexer-0');
      expect((await failureOf(open({ alerts: '- expr: up' }, { allowedHosts: [] }))).reason).to.equal('Forbidden');
      const away = await failureOf(
        open({ alerts: '- expr: up', endpoint: `http://me:hidden@127.0.0.1:${await freePort()}` }),
      );
      expect(away.reason).to.equal('MetricsFailed');
      expect(away.message).to.include('does not answer').and.not.include('hidden');
    });
  });

  describe('on the command line', () => {
    const burner = async (command, files, ...args) => {
      const cwd = temporaryDirectory();
      for (const [name, text] of Object.entries(files)) writeFileSync(join(cwd, name), text);
      return { cwd, ...(await runBurner([command, `--start=${START}`, `--end=${START + 60}`, ...args], { cwd })) };
    };
    const profiles = { 'metrics.yml': '- {query: time(), metricName: m}', 'meta.yml': 'cloud: none' };

    it('index writes files, a log and a tarball, which import unpacks', async () => {
      const flags = [
        '-u',
        prometheus.url,
        '--uuid=u2',
        '-s',
        '20s',
        '--user-metadata=meta.yml',
        '--tarball-name=t.tgz',
      ];
      const { code, stderr, cwd } = await burner('index', profiles, ...flags, '--skip-tls-verify=false');
      expect(code, stderr).to.equal(0);
      const documents = readJson(cwd, 'collected-metrics-u2', 'm.json');
      expect(documents).to.have.length(4);
      expect(documents[0]).to.deep.include({ jobName: 'kube-burner-indexing', metadata: { cloud: 'none' } });
      expect(existsSync(join(cwd, 'kube-burner-u2.log'))).to.equal(true);
      expect(await output('tar', ['-tzf', 't.tgz'], { cwd })).to.equal('m.json\n');
      expect((await runBurner(['import', '--tarball=t.tgz'], { cwd })).code).to.equal(0);
      expect(readJson(cwd, 'collected-metrics', 'm.json')).to.deep.equal(documents);
    });

    it('index takes a file of endpoints', async () => {
      const files = {
        ...profiles,
        'e.yml': `- {endpoint: "${prometheus.url}", metrics: [metrics.yml], indexer: {type: local}}`,
      };
      const { code, stderr, cwd } = await burner(
        'index',
        files,
        '-e',
        'e.yml',
        '--metrics-directory=out',
        '--skip-log-file',
      );
      expect(code, stderr).to.equal(0);
      expect(readJson(cwd, 'out', 'm.json')).to.have.length(3);
      expect(readdirSync(cwd).filter((name) => name.endsWith('.log'))).to.deep.equal([]);
    });

    for (const [severity, expected] of Object.entries({ warning: 0, error: 1, critical: 3 }))
      it(`check-alerts exits ${expected} on severity ${severity}`, async () => {
        const files = { 'a.yml': `- {expr: vector(1), description: it fired, severity: ${severity}}` };
        const { code, stderr, cwd } = await burner(
          'check-alerts',
          files,
          '-u',
          prometheus.url,
          '-a',
          'a.yml',
          '--metrics-directory=out',
        );
        expect([code, readJson(cwd, 'out', 'alert.json').length], stderr).to.deep.equal([expected, 1]);
        expect(stderr).to.include('it fired');
      });

    it('refuses a range that ends before it starts, and half an indexer', async () => {
      expect((await burner('index', profiles, '-u', prometheus.url, '--end=5')).stderr).to.include('is after --end');
      expect((await burner('index', profiles, '-u', prometheus.url, '--es-index=x')).stderr).to.include('go together');
    });
  });
});
