import { setImmediate as nextTurn } from 'node:timers/promises';
import { expect } from 'chai';
import { ReadinessTracker } from '#src/engine/waiting/readiness-tracker.js';
import { PODS } from '#src/kube/discovery.js';

const { signal } = new AbortController();
const run = { signal, client: { get: async () => undefined } };
const noDiagnosis = { of: async () => [] };

/** A wait for the pods `expected`, whose watch first shows the sightings `listed`. */
function waitFor(expected, listed, { minimum = 0, until = signal, ...subject } = {}) {
  let follower;
  const measuredIn = {
    async followPods(given) {
      (follower = given).onSightings(listed);
      return true;
    },
  };
  const tracker = new ReadinessTracker(run, { resource: PODS, labelSelector: 'a=b', measuredIn, ...subject });
  tracker.minimum = minimum;
  for (const key of expected) tracker.expect(key);
  let outcome = 'waiting';
  tracker.untilReady(until).then(
    () => (outcome = 'ready'),
    (error) => (outcome = error),
  );
  async function after(...sightings) {
    await nextTurn();
    follower.onSightings(sightings);
    await nextTurn();
    return outcome;
  }
  return { tracker, after };
}

describe('the readiness tracker', () => {
  it('waits for each expected object and for no other, and says which are not ready', async () => {
    const { tracker, after } = waitFor(['a', 'b'], Object.entries({ a: true, b: 'Pending', other: 'Pending' }));
    expect(await after(['third', true])).to.equal('waiting');
    expect(await tracker.describe(noDiagnosis)).to.equal('Pod b (Pending)');
    expect(await after(['b', true])).to.equal('ready');
    expect(tracker.present).to.eql(['Pod', 2]);
  });

  it('does not wait for one that has been deleted, and then vouches for no count', async () => {
    const { tracker, after } = waitFor(['gone-before', 'goes'], [['goes', 'Pending']]);
    expect(await after()).to.equal('waiting');
    expect(await after(['goes'])).to.equal('ready');
    expect(tracker.present).to.eql(['Pod', 0]);
  });

  it('waits for the replacement of one that may be absent', async () => {
    const { after } = waitFor(['a'], [], { mayBeAbsent: true });
    expect(await after(['a'])).to.equal('waiting');
    expect(await after(['a', true])).to.equal('ready');
  });

  it('waits for enough of the objects that it adopts, and for all of them', async () => {
    const { tracker, after } = waitFor([], [['a', true]], { adopts: () => true, minimum: 2 });
    expect(await after()).to.equal('waiting');
    expect(await tracker.describe(noDiagnosis)).to.equal('found 1 of 2 Pod with a=b');
    expect(await after(['c', 'Pending'], ['b', true])).to.equal('waiting');
    expect(await after(['c'])).to.equal('ready');
  });

  it('fails at once on an expected object that has failed, and not on another', async () => {
    const { after } = waitFor(['a', 'b'], Object.entries({ a: 'Pending', b: 'Pending' }));
    expect(await after(['other', { failed: 'Evicted' }])).to.equal('waiting');
    const failure = await after(['a', { failed: 'Evicted' }]);
    expect(failure.reason).to.equal('ObjectFailed');
    expect(failure.message).to.match(/^Pod a failed: Evicted/);
  });

  it('ends with the reason of its signal', async () => {
    const timeout = new AbortController();
    const { after } = waitFor(['a'], [['a', 'Pending']], { until: timeout.signal });
    timeout.abort('too late');
    expect(await after()).to.equal('too late');
  });
});
