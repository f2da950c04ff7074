/** When a write happened. */
export interface Moment {
  /** By the object's own timestamp, in whole seconds. */
  api: number;
  /** How far the server's own timestamp for the write is from `api`. */
  apiDoubt?: number;
  /** The best estimate on our clock; absent when only `api` can be trusted. */
  at?: number;
  /** On our clock the write lies between these two. Without `at` they are a guess from the timestamps. */
  earliest: number;
  latest: number;
  /** How far the writer's clock is provably off. */
  skew?: number;
}

/** A latency: the estimate, and the bounds between which the truth lies. */
export interface Span {
  ms: number;
  low: number;
  high: number;
  /** It rests on API timestamps. */
  coarse: boolean;
}

/** API timestamps are cut to whole seconds. */
export const TICK_MS = 1000;

export const timeOf = (moment: Moment): number => moment.at ?? moment.api;

export const marginOf = ({ ms, low, high }: Span): number => Math.max(ms - low, high - ms);

/** Our clock where both ends have it; otherwise API timestamps for both, since the two cannot be mixed. */
export function elapsed(from: Moment, to: Moment): Span {
  if (from.at === undefined || to.at === undefined) {
    const [ms, margin] = [to.api - from.api, TICK_MS + (to.apiDoubt ?? 0)];
    return { ms, low: Math.max(0, ms - margin), high: ms + margin, coarse: true };
  }
  const [low, high] = [Math.max(0, to.earliest - from.latest), Math.max(0, to.latest - from.earliest)];
  // The estimates of two writes that are close together can come out in the wrong order.
  const ms = to.at >= from.at ? to.at - from.at : (low + high) / 2;
  return { ms, low: Math.min(low, ms), high: Math.max(high, ms), coarse: false };
}

/** For a stage that an object shows in the very write that began it. */
export const AT_ONCE: Span = { ms: 0, low: 0, high: 0, coarse: false };
