// What every kind of document store offers. `Destination` wraps one with counting and a spool for failures.

/** Documents of one kind. */
export interface Batch {
  /** Such as `jobSummary` or `podLatencyMeasurement-density`: the local indexer's file name, without `.json`. */
  name: string;
  /** For Elasticsearch and OpenSearch, an index other than the default one. */
  index?: string;
  documents: object[];
}

export interface Indexer {
  /** Where the documents go, for messages. */
  readonly target: string;
  /** Called before the run: reads credentials, and finds out early what would go wrong later. */
  open(): Promise<void>;
  /** Throws NotStored if it knows which of the documents failed. */
  write(batch: Batch): Promise<void>;
  close?(): Promise<void>;
}

export class NotStored extends Error {
  constructor(
    message: string,
    readonly documents: object[],
  ) {
    super(message);
  }
}

export const indexNameProblem = (name: string): string | undefined =>
  /^[-_+]|^\.\.?$|[\\/*?"<>|\s,#:]/.test(name) || Buffer.byteLength(name) > 255
    ? 'an index name has at most 255 bytes, no space or any of \\ / * ? " < > | , # :, and does not start with - _ or +'
    : undefined;
