import type { CallCounts } from '../../api/call-counts.js';
import { Failure, messageOf, type Problem } from '../../api/failure.js';
import type { Log } from '../../api/log.js';
import type { MeasurementResult } from '../../api/measurement-result.js';
import { noCalls } from '../../kube/call-counts.js';
import { KubeClient } from '../../kube/client.js';
import { now } from '../../kube/clock.js';
import type { Connection } from '../../kube/connection.js';
import type { Sighting } from '../../kube/watched.js';
import type { WriteReading } from '../../kube/workload-calls.js';
import { CATALOG } from '../catalog.js';
import { EventClock } from '../timing/event-clock.js';
import { SharedWatches } from '../timing/shared-watches.js';
import type { Call, Recorder, Scope, SessionOptions } from '../recorder.js';
import { ResultBuilder } from '../stats/result-builder.js';
import { PodVerdicts } from './pod-verdicts.js';

export interface Identity {
  connection: Connection;
  impersonate?: string;
  fence?: SharedArrayBuffer;
  uuid: string;
}

/** How a session speaks to the thread that opened it. */
export interface Outlet {
  log: Log;
  line(line: object): void;
  sample?(quantileName: string, value: number): void;
  sighted(pods: Sighting[]): void;
  failed(problem: Problem): void;
}

/** Which of the run's creates a session wants to hear of, by the path of their resource type. */
export interface WantedWrites {
  /** For the revision clock, with the memory of its WriteRing. */
  rings: [type: string, memory: SharedArrayBuffer][];
  /** For `recordWrites`. */
  recorded: string[];
}

const LAG_TICK_MS = 50;
const RESYNCHRONIZE_MS = 60_000;
const ARM_TIMEOUT_MS = 600_000;
const CATCH_UP_TIMEOUT_MS = 180_000;
const HURRIED_CATCH_UP_MS = 5000;
const DOCUMENTS_PER_BATCH = 500;

/** The measurements of one job, in the observer's thread. Other threads reach it through a SessionHandle. */
export class Session implements Scope {
  readonly uuid: string;
  readonly client: KubeClient;
  readonly watches: SharedWatches;
  readonly log: Log;
  readonly clock = new EventClock();
  churning = false;
  private readonly ended = new AbortController();
  readonly signal = this.ended.signal;
  private readonly hurried = new AbortController();
  private readonly problems: Problem[] = [];
  private readonly timers: NodeJS.Timeout[] = [];
  private readonly readers = new Map<number, Iterator<object>>();
  private readonly counts = noCalls();
  private readonly pods = new PodVerdicts((changes) => this.outlet.sighted(changes));
  private recorders: (Recorder | undefined)[] = [];
  private arming?: Promise<void>;
  private ending?: Promise<void>;
  private lag = { worst: 0, at: 0 };

  constructor(
    { connection, impersonate, fence, uuid }: Identity,
    readonly options: SessionOptions,
    private readonly outlet: Outlet,
  ) {
    this.uuid = uuid;
    this.log = outlet.log;
    const asGroup = connection.observerGroup;
    this.client = new KubeClient(connection, { impersonate, asGroup, fence, counts: this.counts });
    this.watches = new SharedWatches(this);
    if (!options.standalone) this.watches.overhearPods((event) => this.pods.observe(event as never));
  }

  async arm(): Promise<WantedWrites> {
    const late = new Failure('MeasurementFailed', 'the measurements were not ready to start within 10 minutes');
    const timer = setTimeout(() => this.ended.abort(late), ARM_TIMEOUT_MS);
    await (this.arming = this.armRecorders()).finally(() => clearTimeout(timer));
    this.timers.push(setInterval(() => void this.readServerTime(), RESYNCHRONIZE_MS));
    this.watchOwnLag();
    return {
      rings: [...this.watches.probes].map(([type, { writes }]) => [type, writes.memory]),
      recorded: this.recorders.flatMap((recorder) => recorder?.wantedWrites ?? []),
    };
  }

  emitLine(line: object): void {
    this.outlet.line(line);
  }

  sampled(quantileName: string, value: number): void {
    this.outlet.sample?.(quantileName, value);
  }

  fail(problem: Problem): void {
    if (this.problems.length < 20) this.problems.push(problem);
    this.outlet.failed(problem);
  }

  setChurning(churning: boolean): void {
    this.watches.inbox.drain();
    this.churning = churning;
  }

  /** The run is sending writes that may lead to measured objects. */
  expectChanges(): void {
    for (const probes of this.watches.probes.values()) probes.wake();
  }

  recordWrites(readings: WriteReading[]): void {
    for (const recorder of this.recorders) for (const reading of readings) recorder?.recordWrite?.(reading);
  }

  recordCalls(calls: [Call, number][]): void {
    for (const recorder of this.recorders) for (const call of calls) recorder?.recordCall?.(...call);
  }

  /** The pods, in a state that is newer than the run's creates; the outlet gets the changes. None unless watched. */
  async followPods(lastCreate?: number): Promise<Sighting[] | undefined> {
    const { podWatch } = this.watches;
    await podWatch?.catchUp(this.signal, this.options.resumed ? undefined : lastCreate);
    return podWatch && this.problems.length === 0 ? this.pods.follow() : undefined;
  }

  peek(): MeasurementResult[] {
    this.watches.inbox.drain();
    const probes = this.watches.probeCounts().reduce((sum, { sent }) => sum + sent, 0);
    return this.options.configs.map(({ name }, index) => {
      const result = (this.recorders[index] ?? new ResultBuilder(name)).result();
      return { ...result, observerLag: Math.round(this.lag.worst), ...(result.bounds && probes > 0 && { probes }) };
    });
  }

  hurry(): void {
    this.hurried.abort();
  }

  async finish(
    lastCauses: Record<string, number | undefined>,
  ): Promise<{ results: MeasurementResult[]; problems: Problem[]; calls: CallCounts }> {
    await this.catchUp(this.options.hasOtherWriters || this.options.resumed ? {} : lastCauses);
    await Promise.all(this.recorders.map(async (recorder) => recorder?.settle?.(this.hurried.signal)));
    await this.end();
    return { results: this.peek(), problems: this.problems, calls: this.counts };
  }

  /** The next documents of one measurement; none at the end, after which it starts over. */
  nextDocuments(index: number): object[] {
    const reader = this.readers.get(index) ?? (this.recorders[index]?.documents() ?? [])[Symbol.iterator]();
    const batch: object[] = [];
    for (let next; batch.length < DOCUMENTS_PER_BATCH && !(next = reader.next()).done;) batch.push(next.value);
    if (batch.length) this.readers.set(index, reader);
    else this.readers.delete(index);
    return batch;
  }

  /** Stops watching and removes the probes. */
  end(): Promise<void> {
    return (this.ending ??= (async () => {
      this.hurry();
      this.watches.inbox.drain();
      this.ended.abort(new Failure('Cancelled', 'the measurement was stopped'));
      await this.arming?.catch(() => {});
      for (const timer of this.timers) clearInterval(timer);
      for (const recorder of this.recorders)
        await recorder?.dismantle?.().catch((error) => this.log.warn(`a probe was left behind: ${messageOf(error)}`));
      this.client.close();
    })());
  }

  private async armRecorders(): Promise<void> {
    for (const config of this.options.configs) {
      const definition = CATALOG[config.name];
      const elsewhere = definition.once && this.options.runOnce === false;
      this.recorders.push(elsewhere ? undefined : await definition.create(config, this));
    }
    await this.readServerTime();
    for (const recorder of this.recorders) await recorder?.arm();
    await this.watches.start();
  }

  /** From a Date header, so that even the very first event can be found late. Without an answer the events must do. */
  private async readServerTime(): Promise<void> {
    const sentAt = now();
    const onOpen = ({ date }: { date?: string }) => this.clock.readDate(date, sentAt, now());
    await this.client.transport
      .send({ method: 'GET', path: '/version', headers: {}, signal: this.signal, timeoutMs: 10_000, onOpen })
      .catch(() => {});
  }

  private async catchUp(lastCauses: Record<string, number | undefined>): Promise<void> {
    const deadline = new AbortController();
    const started = now();
    const timer = setInterval(() => {
      const limit = this.hurried.signal.aborted ? HURRIED_CATCH_UP_MS : CATCH_UP_TIMEOUT_MS;
      if (now() - started > limit) deadline.abort(new Error('the API server did not answer in time'));
    }, 250);
    try {
      await this.watches.catchUp(deadline.signal, lastCauses);
    } catch (error) {
      this.fail({ reason: 'MeasurementFailed', message: `the last changes may be missing: ${messageOf(error)}` });
    } finally {
      clearInterval(timer);
    }
  }

  /** An event that arrives while this thread is held up is stamped late by as much. */
  private watchOwnLag(): void {
    let last = now();
    const windowMs = this.options.standalone?.windowMs ?? Infinity;
    const tick = () => {
      const at = now();
      const lag = Math.max(0, at - last - LAG_TICK_MS);
      if (lag > this.lag.worst || at - this.lag.at > windowMs) this.lag = { worst: lag, at };
      last = at;
    };
    this.timers.push(setInterval(tick, LAG_TICK_MS));
  }
}
