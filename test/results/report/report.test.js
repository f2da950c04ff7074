import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { renderReport } from '#src/results/report/formats.js';
import { makeRecord } from '#src/results/history/run-record.js';
import { startBrowser } from '../../tools/browser.js';
import { runBurner } from '../../../dev/processes/burner.js';
import { temporaryDirectory } from '../../../dev/processes/processes.js';
import { runWith } from '../setup.js';
import { hostileRecord, pods, SHOWN } from './sample-runs.js';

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

describe('a report in JSON', () => {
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
