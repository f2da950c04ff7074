import { expect } from 'chai';
import { POD as PODS } from '#src/measure/kinds/pod.js';
import { EventClock } from '#src/measure/timing/event-clock.js';
import { StageTracker } from '#src/measure/timing/stage-tracker.js';
import { POD, podEvent, T0 } from './events.js';

/** A podLatency tracker whose clock was read every 50 ms, at one revision a millisecond. */
function tracking(options = {}) {
  const clock = new EventClock();
  clock.readDate(new Date(T0).toUTCString(), T0, T0 + 1);
  for (let ms = 0; ms < 5000; ms += 50) clock.revisionsOf(POD).read(1000 + ms, T0 + ms, T0 + ms);
  const watch = {};
  const watches = { subscribe: (_, listener, hasOpenSamples) => Object.assign(watch, { listener, hasOpenSamples }) };
  const scope = { options, clock, watches, sampled() {} };
  const tracker = new StageTracker({ name: 'podLatency' }, scope, [PODS]);
  const write = (ms, type, fields, existing = false) =>
    watch.listener(
      podEvent({
        type,
        revision: 1000 + ms,
        created: T0,
        written: T0 + ms,
        receivedAt: T0 + ms + (fields.lateMs ?? 1),
        ...fields,
      }),
      existing,
    );
  return { tracker, write, watch, scope };
}

describe('the stage tracker', () => {
  it('times each stage once, from the creation, and gives the widest margin', () => {
    const { tracker, write, watch } = tracking();
    write(110, 'ADDED', {});
    write(140, 'MODIFIED', { reached: ['PodScheduled'] });
    expect(watch.hasOpenSamples()).to.equal(true);
    for (const ms of [460, 900]) write(ms, 'MODIFIED', { reached: ['PodScheduled', 'Ready'] });
    expect([...tracker.documents()]).to.have.length(1);
    expect([...tracker.documents()][0]).to.include({ schedulingLatency: 30, podReadyLatency: 350, margin: 30 });
    expect(watch.hasOpenSamples()).to.equal(false);
  });

  it('is not misled by a watch that delivers both events at once', () => {
    const { tracker, write } = tracking();
    write(110, 'ADDED', { lateMs: 3000 });
    write(460, 'MODIFIED', { reached: ['Ready'], lateMs: 2650 });
    expect(tracker.result().quantiles[0]).to.include({ P50: 350, margin: 50 });
    expect(tracker.result().samples.coarse).to.equal(0);
  });

  it('counts a pod that never gets Ready as unfinished', () => {
    const { tracker, write } = tracking();
    write(110, 'ADDED', {});
    expect(tracker.result().samples).to.eql({ expected: 1, measured: 0, unfinished: 1, coarse: 0 });
    expect(tracker.result().unreached.Ready).to.equal(1);
  });

  it('marks the pods that were created during churn, whenever they get Ready', () => {
    const { tracker, write, scope } = tracking();
    write(110, 'ADDED', { name: 'first' });
    scope.churning = true;
    write(120, 'ADDED', { name: 'churned' });
    write(130, 'MODIFIED', { name: 'first', reached: ['Ready'] });
    write(140, 'MODIFIED', { name: 'churned', reached: ['Ready'] });
    expect([...tracker.documents()].map(({ churnMetric }) => churnMetric)).to.eql([undefined, true]);
  });

  it('leaves out a pod that was there before, unless the run resumes; then it is coarse', () => {
    const [fresh, resumed] = [tracking(), tracking({ resumed: true })];
    for (const { write } of [fresh, resumed]) write(2100, 'ADDED', { reached: ['Ready'], fromList: true }, true);
    expect(fresh.tracker.result().samples.expected).to.equal(0);
    expect([...resumed.tracker.documents()][0]).to.include({ podReadyLatency: 2000, margin: 1000, coarse: true });
  });
});
