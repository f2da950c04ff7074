// Starts and stops the sink's HTTP server, with its event store.

import { createServer } from 'node:http';
import { Socket } from 'node:net';
import Koa from 'koa';
import { durationMs } from '../api/duration.js';
import { SCRAPER_GRACE, SCRAPER_IDLE, SINK_LIMITS, type SinkCountLimits } from '../api/sink-limits.js';
import { EventStore } from './event-store.js';
import { listen } from './listen.js';
import { routes, type RouteOptions } from './routes.js';
import { SinkMetrics } from './sink-metrics.js';
import { answerUnparsed } from './unparsed-requests.js';

export interface SinkOptions extends RouteOptions {
  host?: string;
  port: number;
}

export interface RunningSink {
  port: number;
  /** Lets the requests under way finish, and saves the cursors. */
  close(): Promise<void>;
}

const MAX_CONNECTIONS = 4096;
const MAX_HEADER_BYTES = 64 * 1024;
const REQUEST_TIMEOUT_MS = 30_000;
const CLOSE_PATIENCE_MS = 5000;

export function withDefaultLimits(
  given: Partial<SinkCountLimits> & { scraperIdleTimeout?: string | number; scraperGracePeriod?: string | number } = {},
): SinkOptions['limits'] {
  const names = Object.keys(SINK_LIMITS) as (keyof SinkCountLimits)[];
  const counts = Object.fromEntries(names.map((name) => [name, given[name] ?? SINK_LIMITS[name].default]));
  return {
    ...(counts as SinkCountLimits),
    scraperIdleMs: durationMs(given.scraperIdleTimeout ?? SCRAPER_IDLE.default),
    scraperGraceMs: durationMs(given.scraperGracePeriod ?? SCRAPER_GRACE.default),
  };
}

export async function startSink(options: SinkOptions): Promise<RunningSink> {
  const store = await EventStore.open(options);
  const metrics = new SinkMetrics(store);
  const app = new Koa().use(routes(store, metrics, options));
  app.on('error', (error: Error) => options.log.debug(`a connection failed: ${error.message}`));
  const handle = app.callback();
  const server = createServer(
    { requestTimeout: REQUEST_TIMEOUT_MS, maxHeaderSize: MAX_HEADER_BYTES },
    (request, response) => {
      // A replayed request has no socket of its own, which a later scrape would need.
      if (!server.listening || !(request.socket instanceof Socket)) response.setHeader('connection', 'close');
      void handle(request, response);
    },
  );
  server.maxConnections = MAX_CONNECTIONS;
  answerUnparsed(server, (status, cause) => {
    metrics.refused.inc({ code: status });
    options.log.debug(cause, { status });
  });

  async function close(): Promise<void> {
    const sweep = setInterval(() => server.closeIdleConnections(), 20);
    const deadline = setTimeout(() => server.closeAllConnections(), CLOSE_PATIENCE_MS);
    await new Promise((resolve) => server.close(resolve));
    clearInterval(sweep);
    clearTimeout(deadline);
    await store.close();
  }

  try {
    return { port: await listen(server, options.port, options.host), close };
  } catch (error) {
    await store.close();
    throw error;
  }
}
