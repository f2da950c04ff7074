import { Failure, type Problem } from '../../api/failure.js';
import type { Log } from '../../api/log.js';
import type { MeasurementConfig } from '../../api/measurement-config.js';
import { onAbort } from '../../kube/abort.js';
import type { Notice } from './observer-thread.js';
import { resolvePprof, type MeasurementAccess } from '../types/pprof/credentials.js';
import type { SessionOptions } from '../recorder.js';
import type { Identity } from './session.js';
import { SessionHandle } from './session-handle.js';
import { ThreadLink } from './thread-link.js';

export type { SessionHandle };

export interface ObserverOptions extends Identity {
  /** Goes into every document. */
  metadata?: Record<string, unknown>;
  /** Only pprof needs it. */
  access?: MeasurementAccess;
  log: Log;
  /** Takes each JSON line of podTransitions, without its line end. */
  emitLine?: (line: string) => void;
}

export interface OpenOptions extends SessionOptions {
  /** Gives up arming. */
  signal?: AbortSignal;
  /** Instead of the observer's. */
  impersonate?: string;
  onSample?: (quantileName: string, value: number) => void;
  /** Told at once of a problem that `finish` will report. */
  onProblem?: (problem: Problem) => void;
}

/** Takes measurements in a thread of their own, where generating load cannot delay the stamping of events. */
export class Observer {
  private link?: ThreadLink;
  private readonly sessions = new Set<SessionHandle>();

  private constructor(private readonly options: ObserverOptions) {}

  /** The thread starts with the first session that has a measurement. */
  static start(options: ObserverOptions): Observer {
    return new Observer(options);
  }

  /** Resolves once nothing that happens next can be missed. */
  async open({ signal, impersonate, onSample, onProblem, ...options }: OpenOptions): Promise<SessionHandle> {
    const { connection, fence, uuid, metadata, log, emitLine } = this.options;
    const onNotice = (notice: Notice) => {
      if ('log' in notice) log[notice.log[0]](notice.log[1], notice.log[2]);
      else if ('line' in notice) emitLine?.(notice.line);
      else if ('sample' in notice) onSample?.(...notice.sample);
      else if ('sighted' in notice) session.sighted(notice.sighted);
      else {
        session.failed();
        onProblem?.(notice.failed);
      }
    };
    const identity = { connection, fence, uuid, impersonate: impersonate ?? this.options.impersonate };
    const configs = await Promise.all(options.configs.map((config) => this.resolved(config, options)));
    const order = { identity, options: { ...options, configs }, wantsSamples: onSample !== undefined };
    signal?.throwIfAborted();
    const remote = configs.length ? this.liveLink().create(order, onNotice) : undefined;
    const provenance = { uuid, jobName: options.jobName, ...(metadata && { metadata }) };
    const session: SessionHandle = new SessionHandle(options.configs, provenance, remote, () =>
      this.sessions.delete(session),
    );
    this.sessions.add(session);
    const release = onAbort(signal, () => void session.close());
    try {
      await session.arm();
      signal?.throwIfAborted();
      return session;
    } catch (error) {
      await session.close();
      throw signal?.aborted ? signal.reason : error;
    } finally {
      release();
    }
  }

  async close(): Promise<void> {
    await Promise.all([...this.sessions].map((session) => session.close()));
    await this.link?.close();
  }

  private liveLink(): ThreadLink {
    if (!this.link || this.link.death) this.link = new ThreadLink();
    return this.link;
  }

  private async resolved(config: MeasurementConfig, { runOnce }: SessionOptions): Promise<MeasurementConfig> {
    if (config.name !== 'pprof' || runOnce === false) return config;
    if (this.options.access) return resolvePprof(config, this.options.access);
    throw new Failure('InvalidSpec', 'measurement pprof: its files belong to a run; refer to it from a BurnerJob');
  }
}
