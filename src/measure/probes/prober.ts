import { readFileSync } from 'node:fs';
import { PassThrough } from 'node:stream';
import { Failure, messageOf } from '../../api/failure.js';
import { sleep } from '../../kube/abort.js';
import { now } from '../../kube/clock.js';
import { exec } from '../../kube/exec.js';
import { RESTRICTED } from '../../kube/restricted.js';
import type { Pod } from '../kinds/pod.js';
import { elapsed, type Moment, type Span } from '../timing/moment.js';
import { containerRunning } from './probe-objects.js';

import type { Scope } from '../recorder.js';

export interface Address {
  host: string;
  port: number;
}

const DEFAULT_IMAGE = 'node:24-alpine';
export const PROBE_USER = 65532;
const GREETINGS = 30;
const FIRST_TRY_MS = 100;
const PROGRAM = readFileSync(new URL('probe-program.js', import.meta.url), 'utf8');

/** Passes the restricted Pod Security level. It exits when its one reader hangs up, so it cannot be left running. */
export const probeContainer = (name: string, runAsUser: number | undefined, image = DEFAULT_IMAGE) => ({
  name,
  image,
  imagePullPolicy: 'IfNotPresent',
  command: ['node', '--input-type=module', '-e', PROGRAM],
  stdin: true,
  stdinOnce: true,
  securityContext: { ...RESTRICTED, runAsUser },
});

/** Makes TCP connections from inside one pod. Orders and answers travel through the API server, by attach. */
export class Prober {
  private readonly orders = new PassThrough();
  private readonly asked = new Map<number, (openedAt?: number) => void>();
  private serial = 0;
  private unread = '';
  private lost?: Failure;

  private constructor(readonly pod: Pod) {}

  static async attach(scope: Scope, namespace: string, pod: string, container: string): Promise<Prober> {
    const prober = new Prober(await containerRunning(scope, namespace, pod, container));
    let greeted = false;
    const onEnd = (cause: string) => {
      const message = `lost the probe in ${namespace}/${pod}: ${cause}. Probes need a real node`;
      prober.lost = new Failure('MeasurementFailed', message);
      if (greeted && !scope.signal.aborted) scope.fail({ reason: 'MeasurementFailed', message });
      for (const answer of prober.asked.values()) answer();
    };
    const streams = { stdin: prober.orders, onStdout: (chunk: Buffer) => prober.read(chunk) };
    exec(scope.client, { namespace, pod, container, ...streams, signal: scope.signal }).then(
      () => onEnd('it exited'),
      (error: unknown) => onEnd(messageOf(error)),
    );
    // The runtime drops output from before the attach is complete, so the greeting may need repeating.
    for (let tries = 0; !greeted; tries++) {
      if (prober.lost) throw prober.lost;
      if (tries === GREETINGS)
        throw new Failure('MeasurementFailed', `the probe in ${namespace}/${pod} does not answer`);
      greeted = (await Promise.race([prober.ask({}), sleep(1000, scope.signal)])) !== undefined;
    }
    return prober;
  }

  /** When a connection first succeeded, on our clock; undefined if none did in time. */
  opened(address: Address, timeoutMs: number): Promise<number | undefined> {
    return this.ask({ ...address, timeoutMs });
  }

  private ask(order: object): Promise<number | undefined> {
    if (this.lost) return Promise.resolve(undefined);
    const id = ++this.serial;
    this.orders.write(`${JSON.stringify({ id, ...order })}\n`);
    return new Promise<number | undefined>((resolve) => this.asked.set(id, resolve)).finally(() =>
      this.asked.delete(id),
    );
  }

  private read(chunk: Buffer): void {
    const at = now();
    const lines = (this.unread + chunk.toString()).split('\n');
    this.unread = lines.pop()!.slice(-1000);
    for (const line of lines) {
      const [, id, open] = /^\{"id":(\d+),"open":(true|false)\}$/.exec(line) ?? [];
      this.asked.get(Number(id))?.(open === 'true' ? at : undefined);
    }
  }
}

/**
 * From a write until a connection succeeded. The probe began at `askedAt`, which a late watch makes late: a port that
 * was open at the first try may have been open all along.
 */
export function untilOpened(start: Moment, askedAt: number, openedAt: number): Span {
  const betweenTries = Math.max(10, (openedAt - askedAt) / 100);
  const earliest = openedAt - askedAt < FIRST_TRY_MS ? start.earliest : openedAt - betweenTries;
  return elapsed(start, { api: openedAt, at: openedAt, earliest, latest: openedAt });
}

/** Waits until `isDone`, the time is up, or the signal aborts. */
export async function waitUntil(isDone: () => boolean, timeoutMs: number, signal: AbortSignal): Promise<void> {
  for (const deadline = now() + timeoutMs; !isDone() && !signal.aborted && now() < deadline;) await sleep(20);
}
