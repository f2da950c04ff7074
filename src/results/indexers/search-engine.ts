import { createHash } from 'node:crypto';
import { Failure, messageOf } from '../../api/failure.js';
import type { IndexerConfig } from '../../api/metrics-endpoint.js';
import type { Access } from '../../workload/access.js';
import type { HttpAnswer } from '../../workload/http.js';
import { pauseBeforeRetry } from '../../workload/http-retries.js';
import { AuthorizedHttp, Untrusted } from '../endpoints/authorized-http.js';
import { NotStored, type Batch, type Indexer } from './indexer.js';

const BULK_BYTES = 5 * 1024 * 1024;
const PROBE_TIMEOUT_MS = 5000;
const BULK_TIMEOUT_MS = 60_000;
const HEALTH = '/_cluster/health';
/** A document that no server stores, so that only the right to write is tested. */
const UNSTORABLE = '{"index":{}}\n{"_id":"probe"}\n';

const TEXT = { type: 'text', fields: { keyword: { type: 'keyword', ignore_above: 256 } } };

/** Left to guess, the server makes `value` an integer if the first one is whole, and a label a date if it looks so. */
const MAPPINGS = {
  dynamic_templates: [{ labels: { path_match: 'labels.*', mapping: TEXT } }],
  properties: { timestamp: { type: 'date' }, value: { type: 'double' } },
};

interface Item {
  document: object;
  /** Its two lines in a bulk request. */
  lines: string;
}

interface ItemResult {
  status?: number;
  error?: { type?: string; reason?: string };
}

const pathOf = (index: string) => `/${encodeURIComponent(index.toLowerCase())}`;

/** Undefined unless the answer is a success in JSON: a login page comes with 200 too. */
function replyIn({ status, body }: HttpAnswer): { errors?: boolean; items?: { index?: ItemResult }[] } | undefined {
  try {
    return status === 200 ? (JSON.parse(body.toString()) as object) : undefined;
  } catch {
    return undefined;
  }
}

/** A dot in a key opens an object, so `app` and `app.kubernetes.io/name` could not both be mapped. */
function withoutDots(labels: object): object {
  const flat = new Map(Object.entries(labels).filter(([key]) => !key.includes('.')));
  for (const [key, value] of Object.entries(labels)) {
    if (!key.includes('.')) continue;
    let name = key.replaceAll('.', '_');
    while (flat.has(name)) name += '_';
    flat.set(name, value);
  }
  return Object.fromEntries(flat);
}

function itemOf(document: object): Item {
  const { labels } = document as { labels?: unknown };
  const source = JSON.stringify(
    labels && typeof labels === 'object' ? { ...document, labels: withoutDots(labels) } : document,
  );
  // The id follows from the content, so a document that is sent twice is stored once.
  return { document, lines: `{"index":{"_id":"${createHash('sha256').update(source).digest('hex')}"}}\n${source}\n` };
}

function inBulks(items: Item[]): Item[][] {
  const bulks: Item[][] = [];
  let bytes = Infinity;
  for (const item of items) {
    const size = Buffer.byteLength(item.lines);
    if (bytes + size > BULK_BYTES) {
      bulks.push([]);
      bytes = 0;
    }
    bulks.at(-1)!.push(item);
    bytes += size;
  }
  return bulks;
}

/** Elasticsearch 7 and later, and OpenSearch, which share the calls used here. */
export class SearchEngineIndexer implements Indexer {
  private readonly http: AuthorizedHttp;
  private readonly defaultIndex: string;
  private readonly prepared = new Set<string>();

  constructor(config: IndexerConfig, access: Access) {
    this.http = new AuthorizedHttp(
      {
        servers: config.esServers!,
        credentials: config,
        insecure: config.insecureSkipVerify ?? false,
        probePath: HEALTH,
      },
      access,
    );
    this.defaultIndex = config.defaultIndex!.toLowerCase();
  }

  get target(): string {
    return `${this.http.name} (index ${this.defaultIndex})`;
  }

  /** A Failure if the server refuses us or is no search engine; another error if it is away or busy. */
  async open(): Promise<void> {
    let answer = await this.http.request(HEALTH, { timeoutMs: PROBE_TIMEOUT_MS }).catch((error: unknown) => {
      throw error instanceof Untrusted ? new Failure('IndexingFailed', `the indexer at ${error.message}`) : error;
    });
    if (replyIn(answer)) return;
    // An account may be allowed to write and nothing else, and a serverless store has no health to show.
    if (answer.status < 500 && answer.status !== 429 && answer.status !== 401) {
      await this.prepare(pathOf(this.defaultIndex));
      answer = await this.postBulk(pathOf(this.defaultIndex), UNSTORABLE);
      const reply = replyIn(answer);
      if (reply && reply.items?.[0]?.index?.status !== 403) return;
    }
    const error = this.refusal(answer);
    throw answer.status >= 500 || answer.status === 429
      ? error
      : new Failure('IndexingFailed', `the indexer at ${error.message}`);
  }

  async write({ index = this.defaultIndex, documents }: Batch): Promise<void> {
    const path = pathOf(index);
    let failures: NotStored[] = [];
    await this.prepare(path);
    for (const bulk of inBulks(documents.map(itemOf))) {
      const whole = (error: unknown) => [
        new NotStored(
          messageOf(error),
          bulk.map(({ document }) => document),
        ),
      ];
      failures = failures.concat(await this.send(path, bulk).catch(whole));
    }
    if (failures[0])
      throw new NotStored(
        failures[0].message,
        failures.flatMap((failure) => failure.documents),
      );
  }

  /** A refusal does not matter: the index may exist, or be one that we may write to but not create. */
  private async prepare(path: string): Promise<void> {
    if (this.prepared.has(path)) return;
    const options = { timeoutMs: BULK_TIMEOUT_MS, headers: { 'content-type': 'application/json' } };
    let { status } = await this.http.request(path, { ...options, method: 'HEAD' });
    if (status === 404)
      ({ status } = await this.http.request(path, {
        ...options,
        method: 'PUT',
        body: JSON.stringify({ mappings: MAPPINGS }),
      }));
    if (status < 500 && status !== 429) this.prepared.add(path);
  }

  /** Resends the items that the server was too busy for, and gives those that it rejected. */
  private async send(path: string, items: Item[], attempt = 0): Promise<NotStored[]> {
    const results = await this.bulk(path, items);
    const failed = items
      .map((item, at) => ({ item, ...results[at] }))
      .filter(({ status = 0, error }) => error ?? status >= 300);
    const busy = failed.filter(({ status = 0 }) => status === 429 || status >= 500);
    const resent = new Set(busy.length > 0 && (await pauseBeforeRetry(attempt)) ? busy : []);
    const rejections = failed
      .filter((failure) => !resent.has(failure))
      .map(({ item, status, error }) => {
        const cause = this.http.excerpt(`${error?.type ?? status}: ${error?.reason ?? 'no reason given'}`);
        return new NotStored(`${this.http.name} rejected a document (${cause})`, [item.document]);
      });
    if (resent.size === 0) return rejections;
    return rejections.concat(
      await this.send(
        path,
        busy.map(({ item }) => item),
        attempt + 1,
      ),
    );
  }

  private async bulk(path: string, items: Item[]): Promise<(ItemResult | undefined)[]> {
    const answer = await this.postBulk(path, items.map(({ lines }) => lines).join(''));
    if (answer.status === 413 && items.length > 1) {
      const half = items.length >> 1;
      return (await this.bulk(path, items.slice(0, half))).concat(await this.bulk(path, items.slice(half)));
    }
    const reply = replyIn(answer);
    if (!reply) throw this.refusal(answer);
    if (reply.errors === false) return items.map(() => undefined);
    if (reply.items?.length !== items.length) throw this.refusal(answer);
    return reply.items.map((result) => result.index);
  }

  private postBulk(path: string, body: string): Promise<HttpAnswer> {
    const headers = { 'content-type': 'application/x-ndjson' };
    return this.http.request(`${path}/_bulk`, { method: 'POST', headers, body, timeoutMs: BULK_TIMEOUT_MS });
  }

  private refusal({ status, body }: HttpAnswer): Error {
    return new Error(`${this.http.name} answered ${status}: ${this.http.excerpt(body.subarray(0, 10_000).toString())}`);
  }
}
