import type { Job, PlannedObject } from '../../workload/plan.js';
import type { RunnerGroup } from '../environment.js';

const greatestDivisor = (a: number, b: number): number => (b === 0 ? a : greatestDivisor(b, a % b));

/** The fewest iterations that fill whole namespaces and share no repeated object with their neighbours. */
export function churnBlock({ iterationsPerNamespace, objects }: Job): number {
  const every = Math.max(1, ...objects.map((object) => object.repeatEveryNIterations));
  return (iterationsPerNamespace * every) / greatestDivisor(iterationsPerNamespace, every);
}

/** The part of a job that falls to one runner. Iterations are dealt out in turn, in blocks if namespaces churn. */
export class Share {
  private readonly block: number;

  constructor(
    job: Job,
    private readonly runnerGroup: Pick<RunnerGroup, 'index' | 'count'>,
  ) {
    this.block = job.churnConfig?.mode === 'namespaces' ? churnBlock(job) : 1;
  }

  get isWhole(): boolean {
    return this.runnerGroup.count === 1;
  }

  has(iteration: number): boolean {
    return Math.floor(iteration / this.block) % this.runnerGroup.count === this.runnerGroup.index;
  }

  hasObject(uid: string): boolean {
    return (parseInt(uid.slice(-6), 16) || 0) % this.runnerGroup.count === this.runnerGroup.index;
  }

  /** In how many of its iterations an entry is due. */
  turnsOf({ runOnce, repeatEveryNIterations: every }: PlannedObject, iterations: number): number {
    if (runOnce) return this.has(0) ? 1 : 0;
    const turns = Math.ceil(iterations / every);
    // The pattern repeats, so a billion iterations need not be gone through.
    const period = this.block * this.runnerGroup.count;
    let [perPeriod, inRemainder] = [0, 0];
    for (let turn = 0; turn < Math.min(period, turns); turn++) {
      if (!this.has(turn * every)) continue;
      perPeriod++;
      if (turn < turns % period) inRemainder++;
    }
    return Math.floor(turns / period) * perPeriod + inRemainder;
  }
}
