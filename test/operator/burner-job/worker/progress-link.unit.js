import { expect } from 'chai';
import fc from 'fast-check';
import { ProgressLink } from '#src/operator/burner-job/worker/progress-link.js';

const figures = (count) => [{ name: 'podLatency', histograms: { Ready: { count } } }];

const CHANGES = {
  count: (job) => job.succeeded++,
  measure: (job, count) => (job.measurements = figures(count)),
  forget: (job) => delete job.measurements,
  endStep: (job) => (job.steps ??= []).push({ ...(job.measurements && { measurements: job.measurements }) }),
};

describe("a run's progress, between threads", () => {
  it('arrives whole, whatever has changed, and from a thread that took the place of another', () => {
    const change = fc.tuple(fc.constantFrom(...Object.keys(CHANGES)), fc.nat(2));
    const seconds = fc.array(fc.record({ changes: fc.array(change, { maxLength: 3 }), isNewThread: fc.boolean() }));
    const property = fc.property(seconds, (all) => {
      const result = { uuid: 'u', jobs: ['a', 'b', 'c'].map((name) => ({ name, succeeded: 0 })) };
      const receiver = new ProgressLink();
      let [sender, count] = [new ProgressLink(), 0];
      for (const { changes, isNewThread } of all) {
        for (const [name, job] of changes) CHANGES[name](result.jobs[job], count++);
        if (isNewThread) sender = new ProgressLink();
        const before = structuredClone(result);
        expect(receiver.unpack(structuredClone(sender.pack(result)))).to.eql(before);
        expect(result).to.eql(before);
      }
    });
    fc.assert(property, { seed: 17, numRuns: 300 });
  });

  it('carries only the measurements that are new', () => {
    const [sender, running] = [new ProgressLink(), { name: 'running', measurements: figures(3) }];
    const result = {
      jobs: [{ name: 'done', measurements: figures(1), steps: [{ measurements: figures(2) }] }, running],
    };
    sender.pack(result);
    running.measurements = figures(4);
    expect(sender.pack(result).result.jobs).to.eql([{ name: 'done', steps: [{}] }, running]);
  });
});
