import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import fc from 'fast-check';
import { readJsonArray } from '#src/results/indexers/json-array.js';
import { runBurner } from '../../../dev/processes/burner.js';
import { temporaryDirectory } from '../../../dev/processes/processes.js';
import { startPrometheus } from '../../tools/prometheus.js';
import { failureOf, openCollector, readJson, seededRandom } from '../setup.js';

const finish = (collector, jobs = []) => collector.finish({ jobs, problems: [] });

describe('the local indexer', () => {
  it('appends to the files of the indexers that are asked for, valid after every batch', async () => {
    const local = (alias) => ({ alias, indexer: { type: 'local', metricsDirectory: alias } });
    const { collector, directory } = await openCollector([local('one'), local('two')]);
    mkdirSync(join(directory, 'one'));
    writeFileSync(join(directory, 'one', 'm-job.json'), '[{"n":"é"}]');
    const numbers = (alias) => readJson(directory, alias, 'm-job.json').map(({ n }) => n);
    async function* documents() {
      yield [{ n: 1 }, { n: 2 }];
      expect(numbers('one')).to.deep.equal(['é', 1, 2]);
      yield [];
      yield [{ n: 3 }];
    }
    await collector.store({ metricName: 'm', jobName: 'job', documents: documents() });
    await collector.store({ metricName: 'm', jobName: 'job', indexer: 'two', documents: [[{ n: 4 }]] });
    expect((await finish(collector)).problems).to.deep.equal([]);
    expect([numbers('one'), numbers('two')]).to.deep.equal([
      ['é', 1, 2, 3],
      [1, 2, 3, 4],
    ]);
    expect(readJson(directory, 'two', 'm-job.json')[0]).to.deep.equal({
      uuid: 'u1',
      metricName: 'm',
      jobName: 'job',
      metadata: { team: 'perf' },
      n: 1,
    });
  });

  it('keeps a name with slashes inside its directory', async () => {
    const { collector, directory } = await openCollector([{ indexer: { type: 'local' } }]);
    await collector.store({ metricName: '../../m', jobName: 'j', documents: [[{}]] });
    expect(readdirSync(join(directory, 'collected-metrics-u1'))).to.deep.equal(['.._.._m-j.json']);
  });

  it("writes a jobSummary in Go's notation, without secrets", async () => {
    const { collector, stored } = await openCollector([{ indexer: { type: 'local' } }], { secrets: ['from-a-secret'] });
    const jobConfig = {
      qps: 20,
      podWait: false,
      jobPause: '1m',
      maxWaitTimeout: 5000,
      objects: [{}],
      hooks: [{ cmd: ['curl', 'https://me:pw@host', 'from-a-secret'] }],
      measurements: [{ name: 'pprof', pprofTargets: [{ name: 'etcd', bearerToken: 'abc', key: 'def' }] }],
    };
    await finish(collector, [{ name: 'j', start: new Date(0), end: new Date(61_400), jobConfig }]);
    const [summary] = stored('jobSummary');
    expect(summary).to.include({ team: 'perf', elapsedTime: 61, passed: true, metricName: 'jobSummary', uuid: 'u1' });
    expect(summary.jobConfig).to.deep.equal({
      name: 'j',
      qps: 20,
      jobPause: 60e9,
      maxWaitTimeout: 5e9,
      gc: false,
      churnConfig: {},
      hooks: [{ cmd: ['curl', 'https://host', '[redacted]'] }],
      measurements: [{ name: 'pprof', pprofTargets: [{ name: 'etcd', bearerToken: '[redacted]', key: '[redacted]' }] }],
    });
  });
});

describe('the tsdb indexer', () => {
  it('writes blocks from which a real Prometheus reads every sample', async function () {
    const { collector, directory } = await openCollector([{ indexer: { type: 'tsdb', metricsDirectory: 'blocks' } }]);
    const random = seededRandom(1);
    const start = Date.now() - 48 * 3_600_000;
    const series = Array.from({ length: 60 }, (_, index) => {
      let time = start;
      const gap = () => (index % 3 ? Math.ceil(2 ** (random() * 21)) : 30_000);
      const value = () => [7, Math.floor(random() * 9), (random() - 0.5) * 10 ** Math.floor(random() * 20)][index % 3];
      const labels = { pod: `p${index}`, ...(index % 2 && { zone: ['é', '世界', '😀', '～'][index % 4] }) };
      return { labels, samples: Array.from({ length: 1 + index * 5 }, () => [(time += gap()), value()]) };
    });
    const documents = series.map(({ labels, samples }) =>
      samples.map(([time, value]) => ({ timestamp: new Date(time).toISOString(), labels, value })).reverse(),
    );
    const timestamp = new Date(start).toISOString();
    await collector.store({ metricName: '99th', jobName: 'j', documents });
    await collector.store({
      metricName: 'odd',
      jobName: '',
      documents: [[{ timestamp, value: null, nonFiniteValue: '+Inf' }]],
    });
    await collector.store({
      metricName: 'pods',
      jobName: '',
      documents: [[{ timestamp, podName: 'a', ready: 412, scheduled: 9 }]],
    });
    expect((await finish(collector)).problems).to.deep.equal([]);

    const prometheus = await startPrometheus(this, { storage: join(directory, 'blocks') });
    try {
      const found = await prometheus.query('{__name__="99th-j"}[3d]');
      expect(found).to.have.length(series.length);
      for (const { labels, samples } of series) {
        const [{ metric, values }] = await prometheus.query(`{__name__="99th-j", pod="${labels.pod}"}[3d]`);
        expect(metric).to.deep.equal({ __name__: '99th-j', uuid: 'u1', job_name: 'j', ...labels });
        expect(values.map(([time, value]) => [Math.round(time * 1000), Number(value)])).to.deep.equal(samples);
      }
      expect((await prometheus.query('odd', start))[0].value[1]).to.equal('+Inf');
      const fields = await prometheus.query('pods{podName="a"}', start);
      expect(fields.map(({ metric, value }) => [metric.field, value[1]])).to.have.deep.members([
        ['ready', '412'],
        ['scheduled', '9'],
      ]);
    } finally {
      await prometheus.stop();
    }
  });
});

describe('reading stored documents', () => {
  async function read(bytes, size = 3) {
    const pieces = Array.from({ length: Math.ceil(bytes.length / size) }, (_, at) =>
      bytes.subarray(at * size, (at + 1) * size),
    );
    const documents = [];
    for await (const batch of readJsonArray(pieces, 2)) documents.push(...batch);
    return documents;
  }

  it('gives what JSON.parse gives, however the bytes are cut', () => {
    const text = fc.string({ unit: fc.constantFrom(...'{}[]"\\,é😀\n') });
    const documents = fc.array(fc.dictionary(text, fc.oneof(text, fc.jsonValue({ maxDepth: 2 }))), { maxLength: 6 });
    const encoding = fc.constantFrom('utf8', 'utf16le');
    const agrees = async (list, size, indent, name) => {
      const json = JSON.stringify(list, null, indent);
      expect(await read(Buffer.from(`\ufeff${json}`, name), size)).to.deep.equal(JSON.parse(json));
    };
    return fc.assert(fc.asyncProperty(documents, fc.integer({ min: 1, max: 40 }), fc.nat(2), encoding, agrees), {
      seed: 1,
    });
  });

  it('refuses what is not an array of objects', async () => {
    for (const text of ['', '{"a":1}', '[{"a":1}', '[{"a":1},{"b"', '[1,{}]', '[{}{}]', '[{a:1}]', '[{}]x', '[}]'])
      expect(await failureOf(read(Buffer.from(text))), text).to.be.an('error');
  });

  it('import names what is wrong with its input', async () => {
    const cwd = temporaryDirectory();
    mkdirSync(join(cwd, 'empty'));
    mkdirSync(join(cwd, 'cut'));
    writeFileSync(join(cwd, 'plain.tgz'), 'not gzip');
    writeFileSync(join(cwd, 'cut', 'm.json'), '[{"a":1},{"a"');
    const complaints = {
      absent: 'no such file',
      empty: 'no JSON files',
      'plain.tgz': 'not a gzipped',
      cut: 'm.json: it ends in the middle of document 2',
    };
    for (const [source, complaint] of Object.entries(complaints)) {
      const { code, stderr } = await runBurner(['import', '--tarball', source], { cwd });
      expect(stderr).to.include(complaint);
      expect(code).to.equal(1);
    }
  });
});
