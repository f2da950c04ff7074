import { expect } from 'chai';
import { failureOf, openCollector, readJson, startGateway } from '../setup.js';

const OK = { status: 200, body: '{"errors": false}' };
const jobs = [{ name: 'density', start: new Date(0), end: new Date(1000) }];

describe('a search engine that fails', () => {
  const open = async (answer, options) => {
    const indexer = { type: 'elastic', esServers: [await startGateway(undefined, answer)], defaultIndex: 'runs' };
    return openCollector([{ indexer: { type: 'local' } }, { indexer }], options);
  };
  const onBulk = (answer) => (call) => (call.path.endsWith('_bulk') && answer(call)) || OK;
  const store = (collector, metricName) => collector.store({ metricName, jobName: '', documents: [[{}, { n: 1 }]] });

  it('ends the run before its load if it refuses us, or is something else', async () => {
    const forbiddenItem = { status: 200, body: '{"errors": true, "items": [{"index": {"status": 403}}]}' };
    const readOnly = ({ path }) => (path.endsWith('_bulk') ? forbiddenItem : { status: 403 });
    for (const answer of [readOnly, ...[200, 401, 403, 404].map((status) => () => ({ status, body: '<html>' }))])
      expect(await failureOf(open(answer))).to.include({ reason: 'IndexingFailed' });
  });

  it('is asked again only when its Retry-After has passed', async () => {
    const times = [];
    const busy = { status: 429, headers: { 'retry-after': '1' } };
    const { collector } = await open(onBulk(() => times.push(Date.now()) === 1 && busy));
    await store(collector, 'm');
    expect(times[1] - times[0]).to.be.at.least(990);
    expect((await collector.finish({ jobs, problems: [] })).problems).to.eql([]);
  });

  it('is left alone if it asks for more time than we have', async () => {
    let calls = 0;
    const headers = { 'retry-after': new Date(Date.now() + 3_600_000).toUTCString() };
    const { collector } = await open(onBulk(() => ++calls && { status: 429, headers }));
    for (const name of 'ab') await store(collector, name);
    expect((await collector.finish({ jobs: [], problems: [] })).problems[0].message).to.match(
      /429.*4 documents are kept/,
    );
    expect(calls).to.equal(1);
  });

  it('loses one batch to one bad answer, and the verdict says so where nothing can be kept', async () => {
    const { collector, stored } = await open(
      onBulk(({ body }) => body.includes('"heavy"') && { status: 504 }),
      { keepUndelivered: false },
    );
    for (const name of ['heavy', 'light']) await store(collector, name);
    const { problems } = await collector.finish({ jobs, problems: [] });
    expect(problems[0].message).to.match(/answered 504.*; 2 documents were not stored$/);
    expect(stored('jobSummary')[0]).to.include({ passed: false, executionErrors: problems[0].message });
  });

  it('leaves no summary that says passed when it refuses the summary itself', async () => {
    const { collector, stored, directory } = await open(onBulk(() => ({ status: 400 })));
    await collector.finish({ jobs, problems: [] });
    const kept = readJson(directory, 'collected-metrics-u1-undelivered-indexer-1', 'jobSummary.json');
    expect([stored('jobSummary')[0].passed, kept[0].passed]).to.eql([false, false]);
  });
});
