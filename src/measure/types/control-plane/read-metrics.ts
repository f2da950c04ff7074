import { PassThrough, type Transform } from 'node:stream';
import { finished } from 'node:stream/promises';
import { createGunzip } from 'node:zlib';
import type { KubeClient } from '../../../kube/client.js';
import { now } from '../../../kube/clock.js';
import { MetricsPage } from './metrics-page.js';
import type { Reading } from './server-counters.js';

const SILENCE_MS = 30_000;
/** The Date header and a process's start time may each be a second off. */
const UPTIME_DOUBT_MS = 2000;

/** Reads /metrics once, on a new connection, so that a load balancer may choose another server. */
export async function readMetrics(client: KubeClient, jobBeganAt: number, signal: AbortSignal): Promise<Reading> {
  const [apart, page] = [client.apart(), new MetricsPage()];
  let body: Transform | undefined;
  let parsed: Promise<void> | undefined;
  let [serverTime, jobAge] = [NaN, 0];
  const parse = (text: string) => {
    try {
      page.write(text);
    } catch (error) {
      body!.destroy(error as Error);
    }
  };
  try {
    // Counted from before the call, as the server dates its answer at some time after that.
    jobAge = now() - jobBeganAt;
    await apart.transport.send({
      method: 'GET',
      path: '/metrics',
      headers: { accept: 'text/plain;version=0.0.4', 'accept-encoding': 'gzip' },
      signal,
      timeoutMs: SILENCE_MS,
      streaming: true,
      onOpen: (headers) => {
        serverTime = Date.parse(headers.date ?? '');
        body = headers['content-encoding'] === 'gzip' ? createGunzip() : new PassThrough();
        parsed = finished(body.setEncoding('utf8').on('data', parse));
        parsed.catch(() => {});
      },
      onData: (chunk) => body!.write(chunk),
    });
    body!.end();
    await parsed;
  } finally {
    body?.destroy();
    apart.close();
  }
  const { counters, startedAt } = page.end();
  if (startedAt === undefined) throw new Error('it has no process_start_time_seconds, by which to tell servers apart');
  return { counters, startedAt, isYoungerThanJob: serverTime - startedAt * 1000 + UPTIME_DOUBT_MS < jobAge };
}
