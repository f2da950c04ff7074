import { expect } from 'chai';
import { nextAction } from '#src/operator/burner-job/next-action.js';
import { specHash } from '#src/operator/burner-job/rerun-triggers.js';

const SPEC = { config: 'a.yml' };
const NOW = Date.parse('2026-01-01T12:00:00Z');
const PENDING = { uuid: 'u', specHash: specHash(SPEC) };
const RUNNING = { ...PENDING, startTime: '2026-01-01T11:00:00Z' };
const ENDED = { ...RUNNING, endTime: '2026-01-01T11:05:00Z' };
const DUE = { ...ENDED, nextScheduleTime: '2026-01-01T12:00:00Z' };
const CHANGED = { spec: { config: 'b.yml' } };
const SUSPENDED = { spec: { ...SPEC, suspend: true } };
const REQUESTED = { metadata: { annotations: { 'burner-operator.io/run': '2' } } };

const CASES = [
  ['a new BurnerJob', { status: undefined }, 'none', { do: 'newRun' }],
  ['a run with an identity', { status: PENDING }, 'none', { do: 'start' }],
  ['a run under way', { status: RUNNING }, 'running', { do: 'nothing' }],
  ['a run whose operator has died', { status: RUNNING }, 'none', { do: 'start' }],
  ['a run whose thread has ended', { status: RUNNING }, 'ended', { do: 'conclude' }],
  ['an ended thread and a changed spec', { status: RUNNING, ...CHANGED }, 'ended', { do: 'conclude' }],
  ['a finished run', { status: ENDED }, 'none', { do: 'rest', skipsSchedule: false }],
  ['a changed spec after a run', { status: ENDED, ...CHANGED }, 'none', { do: 'newRun' }],
  ['a changed spec before the start', { status: PENDING, ...CHANGED }, 'none', { do: 'newRun' }],
  [
    'a changed spec during a run',
    { status: RUNNING, ...CHANGED },
    'running',
    { do: 'cancel', why: 'the spec changed' },
  ],
  ['a changed spec and no thread', { status: RUNNING, ...CHANGED }, 'none', { do: 'abandon', why: 'the spec changed' }],
  ['a new value of the annotation', { status: ENDED, ...REQUESTED }, 'none', { do: 'newRun' }],
  [
    'a value that was handled',
    { status: { ...ENDED, lastHandledRun: '2' }, ...REQUESTED },
    'none',
    { do: 'rest', skipsSchedule: false },
  ],
  ['suspend during a run', { status: RUNNING, ...SUSPENDED }, 'running', { do: 'suspend' }],
  ['suspend after a run', { status: ENDED, ...SUSPENDED }, 'none', { do: 'rest', skipsSchedule: false }],
  ['a scheduled time', { status: DUE }, 'none', { do: 'newRun' }],
  [
    'a scheduled time yet to come',
    { status: { ...DUE, nextScheduleTime: '2026-01-01T12:00:01Z' } },
    'none',
    { do: 'rest', skipsSchedule: false },
  ],
  ['a scheduled time while suspended', { status: DUE, ...SUSPENDED }, 'none', { do: 'rest', skipsSchedule: true }],
  [
    'a deletion during a run',
    { status: RUNNING, metadata: { deletionTimestamp: 'now' } },
    'running',
    { do: 'finalize' },
  ],
];

describe("a BurnerJob's next action", () => {
  for (const [state, fields, thread, action] of CASES) {
    it(`for ${state} is ${action.do}`, () => {
      expect(nextAction({ metadata: {}, spec: SPEC, ...fields }, thread, NOW)).to.eql(action);
    });
  }
});
