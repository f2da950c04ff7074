// Notices two scrapers that pass for one, by sharing an address or a name. Each would get only a part of the events.

import type { IncomingMessage } from 'node:http';

interface Visit {
  at: number;
  /** What the scraper says of itself. */
  client: string;
  /** The peer's address and port. */
  connection: string;
  timeoutMs: number;
}

const VISITS_KEPT = 7;
const NAMES_KEPT = 1024;

export const visitOf = ({ headers, socket }: IncomingMessage, at = performance.now()): Visit => {
  const timeout = String(headers['x-prometheus-scrape-timeout-seconds']);
  const connection = `${socket.remoteAddress} ${socket.remotePort}`;
  return { at, client: `${headers['user-agent']} ${timeout}`, connection, timeoutMs: Number(timeout) * 1000 };
};

/** Whether the last value was there before, with another in between. */
const takesTurns = (values: string[]): boolean =>
  values.at(-1) !== values.at(-2) && values.slice(0, -2).includes(values.at(-1)!);

function signOfSharing(visits: Visit[]): string | undefined {
  if (takesTurns(visits.map(({ client }) => client))) return 'different clients take turns';
  const { timeoutMs } = visits.at(-1)!;
  // Only Prometheus and its like, which name their timeout, keep to one connection and one interval.
  if (!timeoutMs) return undefined;
  if (takesTurns(visits.map(({ connection }) => connection))) return 'two connections take turns';
  const gaps = visits.slice(1).map(({ at }, index) => at - visits[index]!.at);
  // An interval is never shorter than the timeout. One short gap may be a reload.
  if (gaps.filter((gap) => gap < 0.75 * timeoutMs).length >= 3) return 'scrapes come faster than their timeout allows';
  if (gaps.length < VISITS_KEPT - 1) return undefined;
  const swings = gaps.slice(1).map((gap, index) => (gap - gaps[index]!) / (gap + gaps[index]!));
  const alternates = swings.every(
    (swing, index) => Math.abs(swing) > 0.02 && swing * (swings[index - 1] ?? -swing) < 0,
  );
  return alternates ? 'long and short intervals take turns' : undefined;
}

export class SharedNames {
  private readonly visits = new Map<string, Visit[]>();

  /** Notes a scrape, and gives the sign by which its name seems to be shared, if there is one. */
  note(name: string, visit: Visit): string | undefined {
    if (this.visits.size > NAMES_KEPT) this.visits.clear();
    const visits = [...(this.visits.get(name) ?? []).slice(1 - VISITS_KEPT), visit];
    this.visits.set(name, visits);
    return signOfSharing(visits);
  }
}
