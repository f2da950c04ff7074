import { expect } from 'chai';
import { ProgressView } from '#src/cli/output/progress-view.js';
import { renderReport } from '#src/results/report/formats.js';
import { decodeRecord, encodeRecord, makeRecord } from '#src/results/history/run-record.js';
import { summaryTable } from '#src/results/report/summary-table.js';
import { runWith, seededRandom } from '../setup.js';
import { hostileRecord, pods } from './sample-runs.js';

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
      jobs: [{ objects: [{ inputVars: { DB_PASSWORD: 's-4', note: 'is kept' } }] }],
    };
    const problems = [{ reason: 'HookFailed', message: 'no answer from https://me:s-5@es/' }];
    const result = pods(1, { problems, warnings: ['https://me:s-6@es/ is slow'] });
    const record = decodeRecord(encodeRecord(makeRecord({ name: 'n', spec, result })), 'test');
    expect(JSON.stringify(record)).to.not.match(/s-\d/);
    expect(record.result.problems[0].message).to.equal('no answer from https://es/');
    expect(record.result.warnings).to.deep.equal(['https://es/ is slow']);
    expect(record.spec.jobs[0].objects[0].inputVars).to.deep.equal({ DB_PASSWORD: '[redacted]', note: 'is kept' });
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
