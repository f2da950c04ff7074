import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { ProgressView } from '#src/cli/output/progress-view.js';
import { compareRuns } from '#src/results/history/compare.js';
import { renderReport } from '#src/results/report/formats.js';
import { decodeRecord, encodeRecord, makeRecord } from '#src/results/history/run-record.js';
import { summaryTable } from '#src/results/report/summary-table.js';
import { startBrowser } from '../../tools/browser.js';
import { runBurner } from '../../../dev/processes/burner.js';
import { temporaryDirectory } from '../../../dev/processes/processes.js';
import { runWith, seededRandom } from '../setup.js';

const HOSTILE = '<script>alert(1)</script><img src=x>"\'|]]>\x1b[2J';
const SHOWN = HOSTILE.replace('\x1b', ' ');
const spread = (ms, count = 200) => Array.from({ length: count }, (_, index) => ms + (index % 50));
const pods = (ms, options) => runWith({ Ready: spread(ms), PodScheduled: spread(20) }, options);

/** A failed run with the same awkward text in every place that a user or a cluster can write to. */
function hostileRecord() {
  const problems = [{ reason: 'ThresholdExceeded', message: HOSTILE }];
  const alerts = [{ severity: 'error', description: HOSTILE }];
  const result = pods(900, { name: HOSTILE, unfinished: 1, problems, alerts, warnings: [HOSTILE] });
  result.jobs[0].errors = [{ class: 'Invalid', count: 1, message: HOSTILE }];
  result.jobs[0].measurements[0].breaches = [HOSTILE];
  const comparison = compareRuns(pods(400, { name: HOSTILE }), result);
  return makeRecord({ name: HOSTILE, spec: { jobs: [{ name: HOSTILE }] }, result, comparison });
}

describe('the report, in headless Chromium', () => {
  let browser;
  before(async function () {
    browser = await startBrowser(this);
  });
  after(() => browser?.stop());

  async function open(record) {
    const path = join(temporaryDirectory(), 'report.html');
    writeFileSync(path, renderReport(record, 'html'));
    const page = await browser.open(path);
    expect(page.complaints).to.deep.equal([]);
    expect(page.requests).to.deep.equal([page.url]);
    return page;
  }

  it('shows the verdict and every chart, with no console message and no request', async () => {
    const measurements = [
      { name: 'podLatency', thresholds: [{ conditionType: 'Ready', metric: 'P99', threshold: '1s' }] },
    ];
    const page = await open(makeRecord({ name: 'density', spec: { global: { measurements } }, result: pods(400) }));
    expect(await page.texts('h1 span')).to.deep.equal(['Passed']);
    expect(await page.texts('header p')).to.include('Thresholds that held: podLatency Ready P99 ≤ 1s.');
    expect(await page.texts('dd')).to.deep.equal(['200 of 200', '49.9/s', '424 ms', '449 ms', '12s']);
    expect(await page.texts('figcaption b')).to.deep.equal([
      'Requests per second',
      'Latency by time of creation',
      'Distribution of Ready',
      'Where the mean start-up of 425 ms goes',
      'Slowest nodes, by mean',
    ]);
    expect(await page.texts('li.good')).to.include('podLatency in density: 200 of 200 timed, all to the millisecond.');
  });

  it('would be seen to complain, and to fetch', async () => {
    const path = join(temporaryDirectory(), 'faulty.html');
    writeFileSync(path, '<img src="absent.png"><script>console.error("x")</script>');
    const { complaints, requests } = await browser.open(path);
    expect(complaints).to.not.be.empty;
    expect(requests).to.have.length(2);
  });

  it('keeps a job named <script> as text', async () => {
    const page = await open(hostileRecord());
    expect(await page.texts('script, img')).to.deep.equal([]);
    expect((await page.texts('h2')).join()).to.include(`Job ${SHOWN}`);
    expect(await page.texts('header p')).to.deep.equal([`ThresholdExceeded: ${SHOWN}`]);
    expect((await page.texts('li.warm')).join()).to.include('1 of 201 objects never finished');
  });

  it('draws a run with one sample, with only zeros, with no samples and with no jobs', async () => {
    const results = [
      runWith({ Ready: [7] }),
      runWith({ Ready: [0, 0] }),
      runWith({ Ready: [] }, { unfinished: 2 }),
      pods(1, { jobs: [], endTime: undefined }),
    ];
    for (const result of results) {
      const page = await open(makeRecord({ name: 'edge', result }));
      expect(await page.evaluate('document.body.innerHTML')).to.not.match(/NaN|undefined|Infinity/);
    }
  });

  it('has a JUnit form that parses as XML, with the failures in their cases', async () => {
    const page = await open(makeRecord({ name: 'any', result: pods(1) }));
    const parsed = (record, selector, attribute) =>
      page.evaluate(`[...new DOMParser().parseFromString(${JSON.stringify(renderReport(record, 'junit'))}, 'text/xml')
        .querySelectorAll('parsererror, ${selector}')].map((element) => element.getAttribute('${attribute}'))`);
    expect(await parsed(hostileRecord(), 'testcase:has(failure)', 'name')).to.deep.equal(['verdict', 'podLatency']);
    expect(await parsed(hostileRecord(), 'testsuite', 'name')).to.deep.equal([SHOWN]);
    expect(await parsed(makeRecord({ name: 'ok', result: pods(400) }), 'testsuite', 'failures')).to.deep.equal(['0']);
  });
});

describe('the report as text', () => {
  it('lets no markup into Markdown, and no escape code into a terminal', () => {
    const markdown = renderReport(hostileRecord(), 'markdown');
    expect(markdown)
      .to.include('| Ready | 924 | 947 | 949 |')
      .and.not.match(/<script|<img|'\|/);
    expect(summaryTable(hostileRecord().result))
      .to.match(/Ready +924 +947 +949/)
      .and.not.include('\x1b');
  });

  it('is drawn over itself in a terminal, and is a line for each change elsewhere', () => {
    const { jobs } = pods(400);
    const shown = (isTTY) => {
      const written = [];
      const view = new ProgressView({ isTTY, columns: 60, rows: 6, write: (text) => written.push(text) });
      for (const succeeded of [50, 50, 100]) {
        const job = { ...jobs[0], phase: 'Running', objects: { expected: 200, succeeded, failed: 0 } };
        view.show({ phase: 'Running', activity: 'creating', jobs: [job] });
      }
      return written;
    };
    expect(shown(false)).to.deep.equal(
      [50, 100].map((done) => `Running: creating  density ${done}/200  49.9/s  Ready P99 449 ms\n`),
    );
    const [first, erase, second] = shown(true);
    expect([first.split('\n').length - 1, erase]).to.deep.equal([5, '\x1b[5F\x1b[J']);
    expect(second)
      .to.include(`${'█'.repeat(15)}░`)
      .and.not.match(/.{60}/);
  });

  it('is read back from JSON by report and compare', async () => {
    const cwd = temporaryDirectory();
    for (const ms of [400, 600])
      writeFileSync(join(cwd, `${ms}.json`), renderReport(makeRecord({ name: `n${ms}`, result: pods(ms) }), 'json'));
    const burner = (...args) => runBurner(args, { cwd });
    expect((await burner('report', '400.json', '-o', 'markdown')).stdout).to.match(/^## n400: Passed/);
    const slower = await burner('compare', '400.json', '600.json');
    expect(slower.stdout).to.match(/density +podLatency +Ready +P50 +424 ms +624 ms +\+47% +regressed/);
    expect(slower.code).to.equal(4);
    expect((await burner('compare', '400.json', '600.json', '--percent=50')).code).to.equal(0);
    writeFileSync(join(cwd, 'other.json'), '{"kind": "Pod"}');
    expect(await burner('report', 'other.json')).to.include({
      code: 1,
      stderr: 'burner: other.json: not the JSON report of a run\n',
    });
  });
});

describe("a run's record", () => {
  it('holds no secret', () => {
    const spec = {
      metricsEndpoints: [
        {
          token: 's-1',
          tokenSecretRef: { name: 'prom', key: 'k' },
          indexer: { password: 's-2', esServers: ['https://me:s-3@es'] },
        },
      ],
      jobs: [{ objects: [{ inputVars: { DB_PASSWORD: 's-4', note: 'has s-5-known in it' } }] }],
    };
    const result = pods(1, { problems: [{ reason: 'HookFailed', message: 'echoed s-5-known' }] });
    const record = decodeRecord(encodeRecord(makeRecord({ name: 'n', spec, result, secrets: ['s-5-known'] })), 'test');
    expect(JSON.stringify(record)).to.not.match(/s-\d/);
    expect(record.spec.metricsEndpoints[0].tokenSecretRef).to.deep.equal({ name: 'prom', key: 'k' });
  });

  it('fits a ConfigMap however large the run, and says what it gave up', () => {
    const random = seededRandom(1);
    const values = () => Array.from({ length: 1000 }, () => random() * 10 ** (1 + random() * 6));
    const jobs = Array.from(
      { length: 200 },
      (_, index) => runWith({ Ready: values(), A: values(), B: values() }, { name: `j${index}` }).jobs[0],
    );
    const record = makeRecord({ name: 'n', result: pods(1, { jobs }) });
    const bytes = encodeRecord(record);
    const { omitted, result } = decodeRecord(bytes, 'test');
    expect(bytes.length).to.be.below(1_000_000);
    expect(omitted[0]).to.include('histograms');
    expect(result.jobs[199].measurements[0].quantiles).to.deep.equal(jobs[199].measurements[0].quantiles);
    expect(record.omitted).to.equal(undefined);
  });

  it('of a later version is refused', () => {
    const bytes = encodeRecord({ ...makeRecord({ name: 'n', result: pods(1) }), version: 2 });
    expect(() => decodeRecord(bytes, 'test')).to.throw('its format is version 2');
  });
});
