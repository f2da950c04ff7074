export const SHORTEST_INTERVAL_MS = 50;

/** While nothing changes the probes thin out, to this share of the time since something did. */
const QUIET = { share: 0.01, mostMs: 5000 };
/** While only old objects change, their samples are long, and a wider interval is still a tiny part of each. */
const NOTHING_NEW = { share: 0.0025, mostMs: 250 };

/** The time until the next probe, from the times since an object last changed and since one last appeared. */
export function probeIntervalMs(sinceChangeMs: number, sinceNewMs: number): number {
  return Math.max(
    SHORTEST_INTERVAL_MS,
    Math.min(sinceChangeMs * QUIET.share, QUIET.mostMs),
    Math.min(sinceNewMs * NOTHING_NEW.share, NOTHING_NEW.mostMs),
  );
}
