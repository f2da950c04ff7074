// Adds up how much each API server's counters have grown, and never subtracts one process's from another's.

import { ALL_SERIES, noCounters, type Counters } from './metrics-page.js';

export interface Reading {
  counters: Counters;
  /** Tells one process from another. */
  startedAt: number;
  /** The process began after the job did, so that all it has counted belongs to the job. */
  isYoungerThanJob: boolean;
}

export interface Server {
  startedAt: number;
  last: Counters;
  /** It ran before the job, but was first reached during it. */
  isLate: boolean;
}

/** Sums of fractions depend a little on their order. */
const ROUNDING = 1e-9;

const hasOnlyGrown = (before: Counters, after: Counters): boolean =>
  ALL_SERIES.every((series) =>
    [...before[series]].every(([key, value]) => (after[series].get(key) ?? 0) >= value * (1 - ROUNDING)),
  );

export class ServerCounters {
  readonly servers: Server[] = [];
  /** What all servers have counted since `begin`. */
  readonly growth = noCounters();
  private hasBegun = false;

  /** Readings so far were baselines. */
  begin(): void {
    this.hasBegun = true;
  }

  add({ counters, startedAt, isYoungerThanJob }: Reading): Server {
    const twins = this.servers.filter((server) => server.startedAt === startedAt);
    const known = twins.find(({ last }) => hasOnlyGrown(last, counters));
    // A twin whose counters fell may be the same process after a reset of its metrics, so it starts from where it is.
    const baseline = known?.last ?? (isYoungerThanJob && twins.length === 0 ? noCounters() : undefined);
    if (this.hasBegun && baseline) this.grow(baseline, counters);
    if (known) return Object.assign(known, { last: counters });
    const server = { startedAt, last: counters, isLate: this.hasBegun && !baseline };
    this.servers.push(server);
    return server;
  }

  private grow(before: Counters, after: Counters): void {
    for (const series of ALL_SERIES)
      for (const [key, value] of after[series]) {
        const added = value - (before[series].get(key) ?? 0);
        if (added > 0) this.growth[series].set(key, (this.growth[series].get(key) ?? 0) + added);
      }
  }
}
