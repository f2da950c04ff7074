// Apart from event-sink.ts, so that the command line can declare its flags without loading the schema library.

const MIB = 1024 * 1024;

/** Each is a field of an EventSink's `limits` and a flag of `burner sink`. */
export const SINK_LIMITS = {
  maxBodyBytes: { default: MIB, max: 16 * MIB, description: 'Bytes in the body of one POST' },
  maxLabels: { default: 64, max: 1024, description: 'Labels on one event' },
  maxLabelLength: { default: 2048, max: 65_536, description: "Characters in a label's name or value" },
  maxPendingEvents: { default: 1_000_000, max: 1e9, description: 'Events held for scrapers' },
  maxPendingBytes: { default: 256 * MIB, max: 2 ** 40, description: 'Bytes of events held for scrapers' },
  maxEventsPerScrape: { default: 100_000, max: 1_000_000, description: 'Events in one scrape; the rest wait' },
  maxBytesPerScrape: { default: 32 * MIB, max: 256 * MIB, description: 'Bytes of events after which a scrape ends' },
  maxScrapers: { default: 32, max: 1024, description: 'Scrapers tracked at once' },
  maxIdempotencyKeys: { default: 1_000_000, max: 1e8, description: 'How many of the newest keys are remembered' },
};

export type SinkCountLimits = Record<keyof typeof SINK_LIMITS, number>;

export const DEFAULT_SINK_PORT = 8090;
export const SCRAPER_IDLE = { default: '30m', description: 'How long a silent scraper keeps its place' };
export const SCRAPER_GRACE = {
  default: '2m',
  description: 'How long after a new scraper further new ones get the same backlog',
};

export const flagOfLimit = (name: string): string => `--${name.replace(/[A-Z]/g, (c) => `-${c.toLowerCase()}`)}`;
