import { expect } from 'chai';
import { WatchInbox } from '#src/kube/watch-inbox.js';
import { eventually } from '../../dev/processes/eventually.js';

describe("the inbox of a job's watches", () => {
  let inbox, done;
  const put = (name, { bytes = 10, isUrgent = false } = {}) => inbox.put(() => (done += name), bytes, isUrgent);
  beforeEach(() => ([inbox, done] = [new WatchInbox(), '']));

  it('passes on the first event at once, and those that follow it together', async () => {
    for (const name of 'abc') put(name);
    expect(done).to.equal('a');
    await eventually(() => done !== 'a');
    expect(done).to.equal('abc');
  });

  for (const [what, event] of [
    ['an urgent event', { isUrgent: true }],
    ['a full batch', { bytes: 1 << 20 }],
  ]) {
    it(`lets ${what} wait for nothing, and keeps the order`, () => {
      for (const name of 'ab') put(name);
      put('c', event);
      put('d');
      expect(done).to.equal('abc');
      inbox.drain();
      expect(done).to.equal('abcd');
    });
  }
});
