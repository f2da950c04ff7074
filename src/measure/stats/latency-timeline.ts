import type { Timeline } from '../../api/measurement-result.js';

type Point = Timeline['points'][number];

const MOST_POINTS = 120;

/** Steps are powers of two and aligned to 1970, so that timelines of any length fold into each other. */
export class TimelineBuilder {
  private stepMs = 250;
  private points = new Map<number, Point>();

  add({ at: time, count, sum, max }: Point): void {
    const at = Math.floor(time / this.stepMs) * this.stepMs;
    const point = this.points.get(at);
    if (point)
      Object.assign(point, { count: point.count + count, sum: point.sum + sum, max: Math.max(point.max, max) });
    else this.points.set(at, { at, count, sum, max });
    while (this.points.size > MOST_POINTS) this.widen();
  }

  merge({ stepMs, points }: Timeline): void {
    while (this.stepMs < stepMs) this.widen();
    for (const point of points) this.add(point);
  }

  build(): Timeline {
    const points = [...this.points.values()].map((point) => ({ ...point }));
    return { stepMs: this.stepMs, points: points.sort((a, b) => a.at - b.at) };
  }

  private widen(): void {
    const narrow = this.points;
    this.points = new Map();
    this.stepMs *= 2;
    for (const point of narrow.values()) this.add(point);
  }
}
