import { expect } from 'chai';
import { OwnWrites } from '#src/measure/thread/own-writes.js';

const PODS = '/api/v1/pods';

/** Two pods, whose answers came in the wrong order, and the other calls. */
function twoPodsAnd(...calls) {
  const writes = new OwnWrites();
  for (const [verb, resource] of [['create', 'pods'], ['create', 'pods'], ...calls])
    writes.noteSent({ verb, resource });
  for (const revision of [12, 11]) writes.noteAnswered({ type: PODS, revision });
  return writes;
}

describe("a job's own writes", () => {
  it('end with the highest revision, whatever else was written that makes no pods', () => {
    expect(twoPodsAnd(['create', 'secrets']).lastCauses()).to.deep.equal({ [PODS]: 12 });
  });

  it('have no known end while a create has no answer', () => {
    expect(twoPodsAnd(['create', 'pods']).lastCreate(PODS)).to.equal(undefined);
  });

  for (const call of [
    ['create', 'deployments'],
    ['delete', 'pods'],
    ['create', 'widgets'],
  ])
    it(`are not the last cause of pods after a ${call.join(' of ')}`, () => {
      expect(twoPodsAnd(call).lastCauses()).to.deep.equal({});
      expect(twoPodsAnd(call).lastCreate(PODS)).to.equal(12);
    });
});
