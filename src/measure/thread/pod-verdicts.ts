import { podVerdict } from '../../kube/pod-readiness.js';
import type { WatchEvent } from '../../kube/watch.js';
import { sightingOf, type Sighting, type Verdict, type Watched } from '../../kube/watched.js';

/** Each message wakes the run's thread. */
const LEAST_GAP_MS = 50;

/** Lets the run's waits use the measurements' watch of pods, by keeping a verdict for each pod that exists. */
export class PodVerdicts {
  private readonly verdicts = new Map<string, Verdict>();
  private readonly changes: Sighting[] = [];
  private isFollowed = false;
  private flushedAt = -Infinity;

  constructor(private readonly onChanges: (changes: Sighting[]) => void) {}

  observe({ type, object }: WatchEvent<Watched>): void {
    const [key, verdict] = sightingOf(type, object, podVerdict);
    if (verdict === this.verdicts.get(key) && verdict !== undefined) return;
    if (verdict === undefined) this.verdicts.delete(key);
    else this.verdicts.set(key, verdict);
    if (this.isFollowed && this.changes.push([key, verdict]) === 1)
      setTimeout(() => this.flush(), Math.max(0, this.flushedAt + LEAST_GAP_MS - performance.now()));
  }

  /** All verdicts now. Each later change is reported. */
  follow(): Sighting[] {
    this.flush();
    this.isFollowed = true;
    return [...this.verdicts];
  }

  private flush(): void {
    this.flushedAt = performance.now();
    if (this.changes.length > 0) this.onChanges(this.changes.splice(0));
  }
}
