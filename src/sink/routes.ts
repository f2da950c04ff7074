import type { Context, Middleware } from 'koa';
import { messageOf } from '../api/failure.js';
import { Bodies } from './request-bodies.js';
import { deliver } from './seen-by-scraper.js';
import type { EventStore, StoreOptions } from './event-store.js';
import { postedEvents } from './posted-events.js';
import { Refusal } from './refusal.js';
import { scraperName } from './scraper-name.js';
import { SharedNames, visitOf } from './shared-name.js';
import type { SinkMetrics } from './sink-metrics.js';
import { presentsToken, type TokenSource } from './tokens.js';

export interface RouteOptions extends StoreOptions {
  trustProxyHeaders: boolean;
  awaitScraperClose: boolean;
  postToken?: TokenSource;
  scrapeToken?: TokenSource;
}

const MAX_KEY_LENGTH = 256;
const RETRY_AFTER_SECONDS = '5';
const WARNING_PAUSE_MS = 600_000;
const SHARED_NAME = 'two scrapers seem to share one name, and so to split its events; give each its own ?scraper=NAME';

function authorize(context: Context, source: TokenSource | undefined): void {
  const token = source?.();
  if (token === undefined || presentsToken(context.get('authorization'), token)) return;
  context.set('WWW-Authenticate', 'Bearer');
  throw new Refusal(401, 'the bearer token is missing or wrong');
}

/** The sink's four paths. */
export function routes(store: EventStore, metrics: SinkMetrics, options: RouteOptions): Middleware {
  const { limits, log } = options;
  const sharedNames = new SharedNames();
  const warnedAt = new Map<string, number>();
  const bodies = new Bodies(limits.maxBodyBytes);

  function welcome(context: Context): void {
    const durability = options.dataDir ? 'Events are kept on disk.' : 'A restart loses the events not yet scraped.';
    context.body = `Welcome to the event sink. POST /event, GET /metrics, GET /healthz. ${durability}\n`;
  }

  function health(context: Context): void {
    if (store.fault) throw new Refusal(503, store.fault);
    context.body = 'ok\n';
  }

  async function post(context: Context): Promise<void> {
    authorize(context, options.postToken);
    const { headers, url = '' } = context.req;
    const key = headers['idempotency-key'] as string | undefined;
    if (key !== undefined && (key === '' || key.length > MAX_KEY_LENGTH))
      throw new Refusal(400, `Idempotency-Key must be 1 to ${MAX_KEY_LENGTH} characters`);
    const hasBody = headers['transfer-encoding'] !== undefined || Number(headers['content-length']) > 0;
    const query = url.includes('?') ? url.slice(url.indexOf('?')) : '';
    const take = async (body?: Buffer | Refusal) => {
      const { lines, ignored } = postedEvents(query, headers['content-type'] ?? '', body, limits);
      const isNew = await store.post(lines, key);
      if (!isNew) metrics.duplicates.inc();
      if (ignored) metrics.ignored.inc();
      context.body = `${isNew ? 'stored' : 'stored before'}${ignored ? `, without ${ignored}` : ''}\n`;
    };
    await (hasBody ? bodies.read(context.req, take) : take());
  }

  function noteVisit(name: string, { req }: Context): void {
    const sign = sharedNames.note(name, visitOf(req));
    if (!sign) return;
    metrics.shared.inc();
    if (performance.now() - (warnedAt.get(name) ?? -Infinity) < WARNING_PAUSE_MS) return;
    if (warnedAt.size >= limits.maxScrapers) warnedAt.clear();
    warnedAt.set(name, performance.now());
    log.warn(SHARED_NAME, { scraper: name, sign });
  }

  async function scrape(context: Context): Promise<void> {
    authorize(context, options.scrapeToken);
    const query = new URLSearchParams(context.querystring);
    const name = scraperName(context.req, query.get('scraper'), options.trustProxyHeaders);
    context.set({ 'Content-Type': metrics.contentType, 'Cache-Control': 'no-store' });
    if (context.method === 'HEAD') return void (context.status = 200);
    if (!['0', 'false', null].includes(query.get('peek')))
      return void (context.body = Buffer.concat(await metrics.exposition(await store.peek(name))));
    noteVisit(name, context);
    await store.scrape(name, async (samples) => {
      const body = await metrics.exposition(samples, name);
      if (samples.count === 0) {
        context.body = Buffer.concat(body);
        return true;
      }
      context.respond = false;
      const delivered = await deliver(context.res, body, options.awaitScraperClose);
      if (delivered) log.debug('scraped', { scraper: name, events: samples.count });
      else log.warn('a scrape was cut off; its events stay', { scraper: name, events: samples.count });
      if (!delivered) context.req.socket.destroy();
      return delivered;
    });
  }

  function refuse(context: Context, error: unknown): void {
    const status = error instanceof Refusal ? error.status : 500;
    log[status >= 500 ? 'error' : 'debug'](messageOf(error), { status });
    metrics.refused.inc({ code: status });
    if (context.headerSent) return;
    if (status === 429 || status === 503) context.set('Retry-After', RETRY_AFTER_SECONDS);
    context.set('X-Content-Type-Options', 'nosniff');
    context.status = status;
    context.type = 'text';
    context.body = `${messageOf(error)}\n`;
  }

  const table = new Map<string, [methods: string[], handler: (context: Context) => void | Promise<void>]>([
    ['/', [['GET', 'HEAD'], welcome]],
    ['/healthz', [['GET', 'HEAD'], health]],
    ['/event', [['POST'], post]],
    ['/metrics', [['GET', 'HEAD'], scrape]],
  ]);

  return async (context) => {
    try {
      const [methods, handler] = table.get(context.path) ?? [];
      if (!methods || !handler) throw new Refusal(404, 'the paths are /event, /metrics and /healthz');
      if (methods.includes(context.method)) return await handler(context);
      context.set('Allow', methods.join(', '));
      throw new Refusal(405, `use ${methods[0]}`);
    } catch (error) {
      refuse(context, error);
    }
  };
}
