// What the HTTP/1.1 and HTTP/2 ways of carrying a request have in common.

import type { IncomingHttpHeaders, OutgoingHttpHeaders } from 'node:http';

export interface Outgoing {
  method: string;
  path: string;
  headers: OutgoingHttpHeaders;
  body?: string;
  /** The answer goes on for long, and its body may not begin at once. */
  streaming?: boolean;
}

export interface Receiver {
  head(status: number, headers: IncomingHttpHeaders): void;
  data(chunk: Buffer): void;
  /** May be called again; only the first call counts. `unsent` means that the server cannot have acted. */
  end(error?: Error, unsent?: boolean): void;
}

/** A way to carry requests: one HTTP/2 connection, or a pool of HTTP/1.1 ones. */
export interface Channel {
  readonly hasRoom: boolean;
  readonly closed: boolean;
  /** Returns a function that cancels the request. */
  send(request: Outgoing, receiver: Receiver): () => void;
  /** Takes no more requests, and closes after those in flight. */
  retire(): void;
  destroy(): void;
}
