import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import type { EventSink } from '../../api/event-sink.js';
import { logTo } from '../../api/log.js';
import { keyOf } from '../../api/resource.js';
import { DEFAULT_SINK_PORT } from '../../api/sink-limits.js';
import type { RunningSink } from '../../sink/sink.js';
import { condition, ready } from '../runtime/conditions.js';
import type { OperatorContext } from '../runtime/controller.js';
import type { SinkHost, SinkState, SinkTokens } from './host.js';

interface Hosted {
  server: RunningSink;
  generation: number;
  wantedPort: number;
  tokens: SinkTokens;
}

const LOOPBACK = '127.0.0.1';
const FIRST_UNPRIVILEGED_PORT = 1024;
const RESTART_LOSES =
  "The operator has no --data-dir: its restart, or a change of spec, loses the events not yet scraped and the scrapers' places";

/** Runs each sink inside the operator, on loopback. */
export class LocalSinkHost implements SinkHost {
  private readonly hosted = new Map<string, Hosted>();

  constructor(private readonly context: OperatorContext) {}

  async ensure(sink: EventSink, tokens: SinkTokens): Promise<SinkState> {
    const hosted = await this.host(sink, tokens);
    const url = `http://${LOOPBACK}:${hosted.server.port}`;
    const moved = hosted.server.port === hosted.wantedPort ? '' : `; port ${hosted.wantedPort} was not free`;
    const durable = this.context.settings.dataDir
      ? condition('Durable', true, 'DataDirectory', "Events are kept in the operator's --data-dir")
      : condition('Durable', false, 'NoDataDirectory', RESTART_LOSES);
    return { url, address: url, conditions: [...ready('Listening', `The operator hosts the sink${moved}`), durable] };
  }

  async remove(uid: string): Promise<void> {
    await this.hosted.get(uid)?.server.close();
    this.hosted.delete(uid);
    const directory = this.directoryOf(uid);
    if (directory) await rm(directory, { recursive: true, force: true });
  }

  async stop(): Promise<void> {
    await Promise.all([...this.hosted.values()].map(({ server }) => server.close()));
  }

  private directoryOf(uid: string): string | undefined {
    const { dataDir } = this.context.settings;
    return dataDir && join(dataDir, 'sinks', uid);
  }

  private async host(sink: EventSink, tokens: SinkTokens): Promise<Hosted> {
    const { uid, generation } = sink.metadata;
    const running = this.hosted.get(uid);
    if (running?.generation === generation) {
      Object.assign(running.tokens, tokens);
      return running;
    }
    this.hosted.delete(uid);
    await running?.server.close();
    const wantedPort = sink.spec.port ?? DEFAULT_SINK_PORT;
    // Scrapers know the port that it had, so that one comes first unless another is asked for.
    const isSamePort = running ? running.wantedPort === wantedPort : sink.status?.observedGeneration === generation;
    const earlierPort = isSamePort ? Number(/:(\d+)$/.exec(sink.status?.url ?? '')?.[1]) : 0;
    const ports = [earlierPort, wantedPort].filter((port) => port >= FIRST_UNPRIVILEGED_PORT);
    const hosted = { server: await this.serve(sink, tokens, ports), generation, wantedPort, tokens };
    this.hosted.set(uid, hosted);
    return hosted;
  }

  private async serve(sink: EventSink, tokens: SinkTokens, preferredPorts: number[]): Promise<RunningSink> {
    const { startSink, withDefaultLimits } = await import('../../sink/sink.js');
    const { useExplicitTimestamps = false, trustProxyHeaders = true, awaitScraperClose = true, limits } = sink.spec;
    const options = {
      host: LOOPBACK,
      dataDir: this.directoryOf(sink.metadata.uid),
      limits: withDefaultLimits(limits),
      useExplicitTimestamps,
      trustProxyHeaders,
      awaitScraperClose,
      postToken: () => tokens.post,
      scrapeToken: () => tokens.scrape,
      log: logTo((level, message, fields) =>
        this.context.log[level](message, { ...fields, sink: keyOf(sink.metadata) }),
      ),
    };
    for (const port of preferredPorts) {
      const server = await startSink({ ...options, port }).catch(() => undefined);
      if (server) return server;
    }
    return startSink({ ...options, port: 0 });
  }
}
