import { createHash } from 'node:crypto';
import { expect } from 'chai';
import { dataDigest, inputsNamedBy } from '#src/operator/burner-job/inputs/digests.js';
import { compared, upToDate } from '#src/operator/burner-job/inputs/up-to-date.js';
import { nextAction } from '#src/operator/burner-job/next-action.js';
import { specHash } from '#src/operator/burner-job/rerun-triggers.js';

const TEMPLATES = { kind: 'ConfigMap', name: 'templates', digest: 'a' };
const SLO = { kind: 'Measurement', name: 'slo', digest: 'b' };
const NOTICED = '2026-01-01T12:00:00Z';

describe("a run's inputs", () => {
  it('are what the spec names, each once', () => {
    const spec = {
      measurementRefs: [{ name: 'a' }],
      filesFrom: [{ configMapRef: { name: 'a' } }],
      varsFrom: [{ configMapRef: { name: 'a' } }, { secretRef: { name: 'a' } }],
    };
    expect(inputsNamedBy(spec).map(({ kind }) => kind)).to.eql(['Measurement', 'ConfigMap', 'Secret']);
  });

  it("give a Secret a digest that follows its content, and that cannot be had without the Secret's UID", () => {
    const digest = (uid, word, labels) => dataDigest({ kind: 'Secret' }, { metadata: { uid, labels }, data: { word } });
    expect(digest('one', 'x', { new: 'label' })).to.equal(digest('one', 'x'));
    expect(digest('one', 'y')).to.not.equal(digest('one', 'x'));
    expect(digest('two', 'x')).to.not.equal(digest('one', 'x'));
    expect(createHash('sha256').update('[{"word":"x"},{}]').digest('hex')).to.not.include(digest('one', 'x'));
  });

  const stateOf = (...digests) => {
    const inputs = [TEMPLATES, SLO].map((input, index) => compared(input, digests[index]));
    return { inputs, condition: upToDate({ spec: {} }, { inputs }) };
  };

  for (const [digests, status, message] of [
    [['a', 'b'], 'True', 'the run used the present inputs'],
    [['x', 'b'], 'False', 'since the run began, ConfigMap templates has changed'],
    [['x', 'absent'], 'False', 'since the run began, ConfigMap templates has changed; Measurement slo does not exist'],
    [['unreadable', 'b'], 'Unknown', "ConfigMap templates may not be read by the run's account"],
  ]) {
    it(`make UpToDate ${status}: ${message}`, () =>
      expect(stateOf(...digests).condition).to.include({ status, message }));
  }

  it('are up to date again when a change is taken back', () => {
    expect(compared(compared(SLO, 'x'), SLO.digest)).to.eql(SLO);
  });

  it('are unknown for a run that did not record them, unless its spec names none', () => {
    expect(upToDate({ spec: { measurementRefs: [SLO] } }, {}).status).to.equal('Unknown');
    expect(upToDate({ spec: {} }, {}).status).to.equal('True');
  });

  function actionAfter(seconds, digests, { rerunOnChange = true, thread = 'none' } = {}) {
    const spec = { rerunOnChange };
    const { inputs, condition } = stateOf(...digests);
    const times = { startTime: NOTICED, endTime: thread === 'none' ? NOTICED : undefined };
    const status = {
      specHash: specHash(spec),
      ...times,
      inputs,
      conditions: [{ ...condition, lastTransitionTime: NOTICED }],
    };
    return nextAction({ metadata: {}, spec, status }, thread, Date.parse(NOTICED) + seconds * 1000).do;
  }

  it('start a run under rerunOnChange, once the rest of a commit has had time to arrive', () => {
    expect([actionAfter(1, ['x', 'b']), actionAfter(5, ['x', 'b'])]).to.eql(['rest', 'newRun']);
    expect(actionAfter(5, ['x', 'b'], { thread: 'running' })).to.equal('cancel');
  });

  it('start none without rerunOnChange, without a change, or while one of them has gone', () => {
    expect(actionAfter(5, ['x', 'b'], { rerunOnChange: false })).to.equal('rest');
    expect([actionAfter(5, ['a', 'b']), actionAfter(5, ['x', 'absent'])]).to.eql(['rest', 'rest']);
  });
});
