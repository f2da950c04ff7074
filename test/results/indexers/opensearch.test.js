import { join } from 'node:path';
import { expect } from 'chai';
import { runBurner } from '../../../dev/processes/burner.js';
import { freePort } from '../../../dev/processes/free-port.js';
import { startOpenSearch } from '../../tools/opensearch.js';
import { failureOf, openCollector, readJson, startGateway } from '../setup.js';

const timestamp = '2026-01-05T10:00:00.000Z';
const numbered = (count) => Array.from({ length: count }, (_, n) => ({ timestamp, n }));

describe('the opensearch indexer, against a real OpenSearch', () => {
  let opensearch;
  before(async function () {
    opensearch = await startOpenSearch(this);
  });
  after(() => opensearch?.stop());

  async function index(defaultIndex, documents, more, options) {
    const indexer = { type: 'opensearch', esServers: [opensearch.url], defaultIndex, ...more };
    const opened = await openCollector([{ indexer }], options);
    await opened.collector.store({ metricName: 'm', jobName: 'j', documents });
    return { ...opened, ...(await opened.collector.finish({ jobs: [], problems: [] })) };
  }

  it('stores both the label app and app.kubernetes.io/name', async () => {
    const labels = [
      { app: 'a', 'app.kubernetes.io/name': 'b' },
      { app: '2026-01-05', 'x.y': 'dot', x_y: 'bar' },
      { x_y: 'text' },
    ];
    expect(
      (
        await index(
          'Labels',
          labels.map((one) => [{ labels: one }]),
        )
      ).problems,
    ).to.deep.equal([]);
    expect((await opensearch.search('labels')).documents.map((document) => document.labels)).to.have.deep.members([
      { app: 'a', 'app_kubernetes_io/name': 'b' },
      { app: '2026-01-05', x_y_: 'dot', x_y: 'bar' },
      { x_y: 'text' },
    ]);
    expect((await opensearch.search('labels', { query: { term: { 'labels.app.keyword': 'a' } } })).total).to.equal(1);
  });

  it('keeps fractions though the first value is whole, and leaves NaN out of a mean', async () => {
    await index('values', [[{ value: 1 }], [{ value: 0.5 }, { value: null, nonFiniteValue: 'NaN' }]]);
    const { aggregations } = await opensearch.search('values', { aggs: { mean: { avg: { field: 'value' } } } });
    expect(aggregations.mean.value).to.equal(0.75);
  });

  it('shows the rejections in a reply of 200, stores the rest, and keeps the rejected on disk', async () => {
    const { problems, directory } = await index('mixed', [[{ size: 1 }], [{ size: 'large' }, { size: 2 }]]);
    expect(problems).to.have.length(1);
    expect(problems[0].reason).to.equal('IndexingFailed');
    expect(problems[0].message).to.match(/mapper_parsing_exception.*\[size\].*1 documents are kept in/);
    expect((await opensearch.search('mixed')).total).to.equal(2);
    expect(
      readJson(directory, 'collected-metrics-u1-undelivered-indexer-0', 'm-j.json').map(({ size }) => size),
    ).to.deep.equal(['large']);
  });

  it('gets past a dead server, a busy one, a size limit and items that are turned away', async () => {
    const faults = ['unavailable', 'items'];
    const gateway = await startGateway(opensearch.url, ({ path, body }) => {
      if (!path.endsWith('_bulk')) return undefined;
      if (body.length > 200_000) return { status: 413 };
      const busy = { index: { status: 429, error: { type: 'rejected_execution_exception' } } };
      const items = JSON.stringify({ errors: true, items: body.match(/"_id"/g).map(() => busy) });
      return { unavailable: { status: 503 }, items: { status: 200, body: items } }[faults.shift()];
    });
    const { problems } = await index('bumpy', [numbered(3000)], {
      esServers: [`http://127.0.0.1:${await freePort()}`, gateway],
    });
    expect([problems, faults]).to.deep.equal([[], []]);
    expect((await opensearch.search('bumpy')).total).to.equal(3000);
  });

  it('sends its credentials, as the elastic type too', async () => {
    const allowed = `Basic ${btoa('writer:s3cret')}`;
    const esServers = [
      await startGateway(opensearch.url, ({ headers }) => headers.authorization !== allowed && { status: 401 }),
    ];
    const credentials = {
      type: 'elastic',
      esServers,
      username: 'writer',
      passwordSecretRef: { name: 'es', key: 'password' },
    };
    expect(
      (await index('guarded', [numbered(2)], credentials, { readSecret: async () => 's3cret' })).problems,
    ).to.deep.equal([]);
    expect((await failureOf(index('guarded', [numbered(3)], { esServers }))).message).to.include('answered 401');
    expect((await opensearch.search('guarded')).total).to.equal(2);
  });

  it('takes an account that may only write, and stores nothing to find that out', async () => {
    const esServers = [await startGateway(opensearch.url, ({ path }) => !path.endsWith('_bulk') && { status: 403 })];
    expect((await index('write-only', [numbered(2)], { esServers })).problems).to.deep.equal([]);
    expect((await opensearch.search('write-only')).total).to.equal(2);
  });

  it('keeps the documents while it is down; importing them twice doubles nothing', async () => {
    const down = { esServers: [`http://me:hidden@127.0.0.1:${await freePort()}`], createTarball: true };
    const { problems, directory, lines } = await index('later', [numbered(40), numbered(50).slice(40)], down);
    const [, kept] = /does not answer.*; 50 documents are kept in (.*): send them with burner import$/.exec(
      problems[0].message,
    );
    expect(JSON.stringify([problems, lines])).to.not.include('hidden');
    await index('later', [numbered(10)]);
    for (const source of [kept, join(directory, 'kube-burner-metrics.tgz')]) {
      const { code, stderr } = await runBurner([
        'import',
        '--tarball',
        source,
        '--es-server',
        opensearch.url,
        '--es-index',
        'later',
      ]);
      expect(code, stderr).to.equal(0);
      expect((await opensearch.search('later')).total).to.equal(50);
    }
    const refused = await runBurner([
      'import',
      '--tarball',
      kept,
      '--es-server',
      down.esServers[0],
      '--es-index',
      'later',
    ]);
    expect(refused.stderr).to.include('does not answer');
    expect(refused.code).to.equal(1);
  });
});
