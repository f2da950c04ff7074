// HTTP requests to servers other than the API server, under the same rules for proxies and certificates.

import type { Dispatcher } from 'undici';
import { Failure } from '../api/failure.js';
import { loginHeader, openSocket } from './dial.js';
import { environmentProxy } from './proxy-choice.js';

export interface WebOptions {
  method?: string;
  headers?: Record<string, string>;
  body?: string | Uint8Array;
  /** Accept any TLS certificate. */
  insecure?: boolean;
  /** The only authorities to trust. Default: the machine's. */
  ca?: string;
  signal?: AbortSignal;
  timeoutMs?: number;
  maxBytes?: number;
}

export interface WebAnswer {
  status: number;
  body: Buffer;
  /** What the answer's Retry-After asks for. */
  retryAfterMs?: number;
}

const MAX_REDIRECTS = 5;
const DEFAULT_TIMEOUT_MS = 60_000;
const DEFAULT_MAX_BYTES = 256 * 1024 * 1024;
/** Any other header may be a credential, and does not follow a redirect to another origin. */
const HARMLESS_HEADERS = ['accept', 'content-type'];

const agents = new Map<string, Dispatcher>();

async function agentFor(proxy: URL | undefined, { ca, insecure }: WebOptions): Promise<Dispatcher> {
  const { Agent } = await import('undici');
  const name = JSON.stringify([proxy, ca, insecure]);
  const connect: import('undici').buildConnector.connector = ({ protocol, host }, done) =>
    void openSocket(new URL(`${protocol}//${host}`), { proxy, ca, insecure }).then(
      (socket) => done(null, socket),
      (error: Error) => done(error, null),
    );
  if (!agents.has(name)) agents.set(name, new Agent({ connect }));
  return agents.get(name)!;
}

async function send(url: URL, options: WebOptions) {
  const { method = 'GET', headers, body, signal } = options;
  const [proxy, path] = [environmentProxy(url), url.pathname + url.search];
  if (url.protocol === 'https:' || !proxy?.protocol.startsWith('http'))
    return (await agentFor(proxy, options)).request({ origin: url.origin, path, method, headers, body, signal });
  // Plain HTTP is handed to the proxy whole, since many proxies tunnel only to port 443.
  const viaProxy = { ...headers, host: url.host, ...loginHeader('proxy-authorization', proxy) };
  const agent = await agentFor(undefined, options);
  return agent.request({ origin: proxy.origin, path: url.origin + path, method, headers: viaProxy, body, signal });
}

async function collect(body: AsyncIterable<Buffer>, maxBytes: number): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of body) {
    size += chunk.length;
    if (size > maxBytes) throw new Failure('LimitExceeded', `the answer is larger than ${maxBytes / 2 ** 20} MiB`);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

/** The header is a number of seconds, or a date. */
function retryAfterMsOf(header: unknown): number | undefined {
  if (typeof header !== 'string') return undefined;
  const ms = /^\d+$/.test(header) ? Number(header) * 1000 : Date.parse(header) - Date.now();
  return ms > 0 ? ms : undefined;
}

/** `permit` sees every hop, so a redirect cannot lead past it. */
export async function webRequest(
  address: string,
  options: WebOptions,
  permit?: (url: URL) => void,
): Promise<WebAnswer> {
  const { method = 'GET', timeoutMs = DEFAULT_TIMEOUT_MS, maxBytes = DEFAULT_MAX_BYTES } = options;
  const signal = AbortSignal.any([AbortSignal.timeout(timeoutMs), ...(options.signal ? [options.signal] : [])]);
  const given = Object.entries(options.headers ?? {}).map(([name, value]) => [name.toLowerCase(), value] as const);
  const redirects = method === 'GET' ? [301, 302, 303, 307, 308] : [307, 308];
  let url = new URL(address);
  let headers = { ...loginHeader('authorization', url), ...Object.fromEntries(given) };
  for (let hop = 0; hop <= MAX_REDIRECTS; hop++) {
    permit?.(url);
    const answer = await send(url, { ...options, headers, signal });
    const { location, 'retry-after': retryAfter } = answer.headers;
    if (typeof location !== 'string' || !redirects.includes(answer.statusCode)) {
      const body = await collect(answer.body, maxBytes);
      return { status: answer.statusCode, body, retryAfterMs: retryAfterMsOf(retryAfter) };
    }
    await answer.body.dump();
    const next = new URL(location, url);
    if (next.origin !== url.origin)
      headers = Object.fromEntries(given.filter(([name]) => HARMLESS_HEADERS.includes(name)));
    url = next;
  }
  throw new Error(`more than ${MAX_REDIRECTS} redirects`);
}
