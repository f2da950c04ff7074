import type { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import type WebSocket from 'ws';
import { onAbort } from './abort.js';
import { ApiError, refusal } from './api-error.js';
import type { KubeClient } from './client.js';
import { PODS, resourcePath } from './discovery.js';

export interface ExecOptions {
  namespace: string;
  pod: string;
  container?: string;
  /** Without one, attaches to the container's own process. */
  command?: string[];
  /** The command sees the end of its input only on Kubernetes 1.30 and later. */
  stdin?: string | Buffer | Readable;
  onStdout?: (chunk: Buffer) => void;
  onStderr?: (chunk: Buffer) => void;
  signal?: AbortSignal;
  pingIntervalMs?: number;
}

interface Outcome {
  status?: string;
  message?: string;
  details?: { causes?: { reason?: string; message?: string }[] };
}

const [STDIN, STDOUT, STDERR, OUTCOME, CLOSE] = [0, 1, 2, 3, 255];
const PROTOCOLS = ['v5.channel.k8s.io', 'v4.channel.k8s.io'];
const FRAME_BYTES = 32 << 10;
const PING_INTERVAL_MS = 5000;
const SILENT_PINGS_ALLOWED = 12;

/** Runs a command in a pod, and resolves to its exit code. An abort hangs up, which need not end the command. */
export async function exec(client: KubeClient, options: ExecOptions): Promise<number> {
  const { signal, stdin } = options;
  const { WebSocket } = await import('ws');
  const path = resourcePath(PODS, options.namespace, options.pod, options.command ? 'exec' : 'attach');
  const { socket, headers } = await client.transport.dialForUpgrade();
  const url = `${client.connection.server.replace(/\/$/, '')}${path}?${queryOf(options)}`;
  const settings = { headers, createConnection: () => socket, perMessageDeflate: false, handshakeTimeout: 30_000 };
  const webSocket = new WebSocket(url, PROTOCOLS, settings as WebSocket.ClientOptions);
  webSocket.once('open', () => keepAlive(webSocket, options.pingIntervalMs));
  let release = () => {};
  try {
    const outcome = await new Promise<string>((resolve, reject) => {
      let report = '';
      release = onAbort(signal, () => reject(signal!.reason));
      webSocket.on('open', () => stdin !== undefined && void feed(webSocket, stdin).catch(reject));
      webSocket.on('message', (frame: Buffer) => {
        const payload = frame.subarray(1);
        if (frame[0] === OUTCOME) report += payload.toString();
        else if (frame[0] === STDOUT && payload.length) options.onStdout?.(payload);
        else if (frame[0] === STDERR && payload.length) options.onStderr?.(payload);
      });
      webSocket.on('unexpected-response', (_, response) => {
        text(response).then((body) => reject(refusal(`exec ${path}`, response.statusCode!, body)), reject);
      });
      webSocket.on('error', ({ message }) => reject(new ApiError(0, { message: `exec ${path}: ${message}` }, true)));
      webSocket.on('close', () => resolve(report));
    });
    return exitCodeOf(outcome, options);
  } finally {
    release();
    webSocket.terminate();
    socket.destroy();
  }
}

/** Load balancers drop a connection that is idle, and one that was dropped in silence must not be waited on for ever. */
function keepAlive(webSocket: WebSocket, intervalMs = PING_INTERVAL_MS): void {
  let silentPings = 0;
  const heard = () => (silentPings = 0);
  const ping = () => (silentPings++ < SILENT_PINGS_ALLOWED ? webSocket.ping() : webSocket.terminate());
  const pinger = setInterval(ping, intervalMs);
  webSocket
    .on('pong', heard)
    .on('message', heard)
    .on('close', () => clearInterval(pinger));
}

function queryOf({ command = [], container, stdin }: ExecOptions): string {
  const query = new URLSearchParams({ stdout: 'true', stderr: 'true', stdin: String(stdin !== undefined) });
  if (container) query.set('container', container);
  for (const argument of command) query.append('command', argument);
  return query.toString();
}

async function feed(webSocket: WebSocket, stdin: string | Buffer | Readable): Promise<void> {
  // A failed write means that the command has ended; its outcome says how.
  const send = (frame: Buffer) => new Promise((resolve) => webSocket.send(frame, resolve));
  for await (const chunk of typeof stdin === 'string' || Buffer.isBuffer(stdin) ? [stdin] : stdin) {
    const bytes = Buffer.from(chunk as string);
    for (let at = 0; at < bytes.length; at += FRAME_BYTES)
      await send(Buffer.concat([Buffer.of(STDIN), bytes.subarray(at, at + FRAME_BYTES)]));
  }
  if (webSocket.protocol === PROTOCOLS[0]) await send(Buffer.of(CLOSE, STDIN));
}

function exitCodeOf(report: string, { namespace, pod }: ExecOptions): number {
  const outcome = (report ? JSON.parse(report) : { message: 'the connection was lost' }) as Outcome;
  if (outcome.status === 'Success') return 0;
  const code = outcome.details?.causes?.find(({ reason }) => reason === 'ExitCode')?.message;
  if (code) return Number(code);
  throw new ApiError(0, { message: `exec in pod ${namespace}/${pod}: ${outcome.message}` }, true);
}
