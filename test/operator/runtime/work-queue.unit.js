import { setImmediate as nextTurn } from 'node:timers/promises';
import { expect } from 'chai';
import { WorkQueue } from '#src/operator/runtime/work-queue.js';
import { eventually } from '../../../dev/processes/eventually.js';

describe('the work queue', () => {
  let queue, calls;
  beforeEach(() => {
    calls = [];
    const work = (key) => new Promise((resolve, reject) => calls.push({ key, resolve, reject }));
    queue = new WorkQueue({ concurrency: 2, work });
  });
  const keysAfter = async (change) => {
    change();
    await nextTurn();
    return calls.map(({ key }) => key).join('');
  };

  it('holds keys until it starts, merges repeats and bounds the work in hand', async () => {
    expect(await keysAfter(() => [...'aabac'].forEach((key) => queue.add(key)))).to.equal('');
    expect(await keysAfter(() => queue.start())).to.equal('ab');
    expect(await keysAfter(() => calls[0].resolve())).to.equal('abc');
  });

  it('works once more, afterwards, on a key that was added during its work', async () => {
    queue.start();
    await keysAfter(() => queue.add('a'));
    expect(await keysAfter(() => [queue.add('a'), queue.add('a')])).to.equal('a');
    expect(await keysAfter(() => calls[0].resolve())).to.equal('aa');
    expect(await keysAfter(() => calls[1].resolve())).to.equal('aa');
  });

  it('retries a failure after a pause, and honours the earlier of two delays', async () => {
    queue.start();
    await keysAfter(() => [queue.add('a'), queue.add('b', 3_600_000)]);
    expect(await keysAfter(() => calls[0].reject(new Error('conflict')))).to.equal('a');
    await eventually(() => calls.length === 2);
    queue.add('b', 1);
    await eventually(() => calls.length === 3);
  });

  it('stops only when the work in hand has ended, and starts nothing more', async () => {
    queue.start();
    await keysAfter(() => [...'abc'].forEach((key) => queue.add(key)));
    let hasStopped = false;
    await keysAfter(() => [queue.stop().then(() => (hasStopped = true)), calls[0].resolve()]);
    expect(hasStopped).to.equal(false);
    expect(await keysAfter(() => calls[1].resolve())).to.equal('ab');
    expect(hasStopped).to.equal(true);
  });
});
