// Starts and stops the sink's HTTP server, with its event store.

import { createServer } from 'node:http';
import Koa from 'koa';
import { durationMs } from '../api/duration.js';
import { SCRAPER_IDLE, SINK_LIMITS, type SinkCountLimits } from '../api/sink-limits.js';
import { EventStore } from './event-store.js';
import { listen } from './listen.js';
import { routes, type RouteOptions } from './routes.js';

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
const REQUEST_TIMEOUT_MS = 30_000;
const CLOSE_PATIENCE_MS = 5000;

export function withDefaultLimits(
  given: Partial<SinkCountLimits> & { scraperIdleTimeout?: string | number } = {},
): SinkOptions['limits'] {
  const names = Object.keys(SINK_LIMITS) as (keyof SinkCountLimits)[];
  const counts = Object.fromEntries(names.map((name) => [name, given[name] ?? SINK_LIMITS[name].default]));
  return {
    ...(counts as SinkCountLimits),
    scraperIdleMs: durationMs(given.scraperIdleTimeout ?? SCRAPER_IDLE.default),
  };
}

export async function startSink(options: SinkOptions): Promise<RunningSink> {
  const store = await EventStore.open(options);
  const app = new Koa().use(routes(store, options));
  app.on('error', (error: Error) => options.log.debug(`a connection failed: ${error.message}`));
  const handle = app.callback();
  const server = createServer({ requestTimeout: REQUEST_TIMEOUT_MS }, (request, response) => {
    if (!server.listening) response.setHeader('connection', 'close');
    void handle(request, response);
  });
  server.maxConnections = MAX_CONNECTIONS;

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
