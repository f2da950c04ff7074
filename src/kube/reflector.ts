import { Failure } from '../api/failure.js';
import { childController, sleep } from './abort.js';
import { ApiError, hasStatus, withQuery, type KubeClient } from './client.js';
import { backOffMs } from './retry-policy.js';
import { now } from './clock.js';
import { resourcePath, type ApiResource } from './discovery.js';
import { metadataAs, versionedPages, type Listed, type ListOptions } from './list.js';
import type { WatchInbox } from './watch-inbox.js';
import { LineSplitter, parseWatchLine, type WatchLine } from './watch-line.js';

export interface WatchEvent<T> {
  type: 'ADDED' | 'MODIFIED' | 'DELETED';
  /** After a re-list, a deleted object has only its name, namespace and uid. */
  object: T;
  fromList: boolean;
  /** It may have happened while the watch was down, so `receivedAt` says little about when. */
  replayed: boolean;
  /** On the clock of clock.ts. */
  receivedAt: number;
}

export interface WatchOptions<T> extends ListOptions {
  signal: AbortSignal;
  /** For a reader that writes no object back: the entries of managedFields may lack `fieldsV1`. */
  dropsFieldSets?: boolean;
  /** Events pass through it, and unless `isUrgent` they may wait there for a batch. `receivedAt` is their arrival. */
  inbox?: WatchInbox;
  isUrgent?: boolean;
  onEvent(event: WatchEvent<T>): void;
  /** Told of each fault that the watch goes on from. */
  onError?(error: Error): void;
}

/** Bookmarks come each minute, so a stream that is quiet for longer is dead. */
const SILENCE_MS = 150_000;
const REPLAY_MS = 100;
/**
 * A stream that is behind and this quiet is replaced by a list, which costs its events their times. Only a list shows
 * that the server is well; without one, the stream gets the time until its next bookmark.
 */
const CATCH_UP_PATIENCE_MS = { afterList: 10_000, withoutList: 75_000 };

/** The list-then-watch loop over one namespace, or over the cluster. */
export class Reflector<T extends Listed> {
  private readonly known = new Map<string, { name: string; namespace?: string; version: string }>();
  private version = '';
  private lists = 0;
  private lastEventAt = 0;
  private replayUntil = 0;
  private opened = false;
  private stopped = false;
  private stream?: AbortController;

  constructor(
    private readonly client: KubeClient,
    private readonly resource: ApiResource,
    private readonly options: WatchOptions<T>,
  ) {}

  /** Resolves on abort, and rejects on an error that waiting cannot mend. */
  async run(onSynced: () => void): Promise<void> {
    const { signal } = this.options;
    try {
      for (let failures = 0; !signal.aborted;) {
        const started = now();
        const fault = await this.listAndFollow(failures > 0, onSynced).catch((error: unknown) => this.triage(error));
        const lasted = now() - started;
        failures = lasted > 5000 ? 0 : failures;
        if (fault || lasted < 1000) await sleep(backOffMs(failures++), signal);
      }
    } catch (error) {
      if (!signal.aborted) throw error;
    } finally {
      this.stopped = true;
    }
  }

  async catchUp(signal?: AbortSignal, upTo?: number): Promise<void> {
    const { newest, gone } = upTo === undefined ? await this.compare(signal) : { newest: upTo, gone: [] };
    const isBehind = () => !(Number(this.version) >= newest) || gone.some((uid) => this.known.has(uid));
    const [asked, lists] = [now(), this.lists];
    const patienceMs = CATCH_UP_PATIENCE_MS[upTo === undefined ? 'afterList' : 'withoutList'];
    while (!this.stopped && this.lists === lists && isBehind()) {
      if (now() - Math.max(asked, this.lastEventAt) > patienceMs) {
        this.version = '';
        this.stream?.abort(new ApiError(410, { message: 'the watch fell behind' }));
      }
      await sleep(10, signal);
    }
  }

  /** The newest version that the server holds, and the known objects that it does not hold. */
  private async compare(signal?: AbortSignal): Promise<{ newest: number; gone: string[] }> {
    const gone = new Set(this.known.keys());
    let newest = 0;
    const options = { ...this.options, metadataOnly: true, signal };
    for await (const { items } of versionedPages(this.client, this.resource, options))
      for (const { metadata } of items) {
        gone.delete(metadata.uid!);
        newest = Math.max(newest, Number(metadata.resourceVersion));
      }
    return { newest, gone: [...gone] };
  }

  private triage(error: unknown): Error {
    const permanent = [400, 403, 404, 405, 422, ...(this.opened ? [] : [401])];
    const pluginFailed = this.opened && error instanceof Failure && error.reason === 'Forbidden';
    if (hasStatus(error, ...permanent) || !(error instanceof ApiError || pluginFailed)) throw error;
    // 504 is how a server that was restored or replaced says that our version is from the future.
    if (hasStatus(error, 410, 504)) this.version = '';
    if (!this.options.signal.aborted) this.options.onError?.(error as Error);
    return error as Error;
  }

  private async listAndFollow(afterFault: boolean, onSynced: () => void): Promise<undefined> {
    if (!this.version) await this.list();
    const { namespace, labelSelector, fieldSelector, metadataOnly, signal } = this.options;
    const timeoutSeconds = Math.round(300 + Math.random() * 300);
    const query = { labelSelector, fieldSelector, resourceVersion: this.version, timeoutSeconds };
    const stream = (this.stream = childController(signal));
    try {
      await this.client.transport
        .send({
          method: 'GET',
          path: withQuery(resourcePath(this.resource, namespace), { watch: true, allowWatchBookmarks: true, ...query }),
          headers: { accept: metadataOnly ? metadataAs('PartialObjectMetadata') : 'application/json' },
          signal: stream.signal,
          timeoutMs: SILENCE_MS,
          streaming: true,
          onOpen: () => {
            if (afterFault && this.opened) this.replayUntil = now() + REPLAY_MS;
            this.opened = true;
            onSynced();
          },
          onData: this.receiverFor(stream),
        })
        .finally(() => {
          this.options.inbox?.drain();
          // What was drained last may have held an error.
          stream.signal.throwIfAborted();
        });
    } finally {
      stream.abort();
    }
  }

  private async list(): Promise<void> {
    const gone = new Set(this.known.keys());
    const uidByName = new Map([...this.known].map(([uid, { namespace, name }]) => [`${namespace}/${name}`, uid]));
    let version = '';
    for await (const { items, resourceVersion } of versionedPages<T>(this.client, this.resource, this.options)) {
      version ||= resourceVersion;
      for (const object of items) {
        const { uid, namespace, name } = object.metadata;
        gone.delete(uid!);
        // It was deleted and made again unseen: those who key by name must hear of the deletion first.
        const namesake = uidByName.get(`${namespace}/${name}`);
        if (namesake && gone.delete(namesake)) this.deliverLoss(namesake);
        this.deliver('MODIFIED', object, true, now());
      }
    }
    for (const uid of gone) this.deliverLoss(uid);
    this.version = version;
    this.lists++;
  }

  private deliverLoss(uid: string): void {
    const { name, namespace } = this.known.get(uid)!;
    this.deliver('DELETED', { metadata: { name, namespace, uid } } as T, true, now());
  }

  /** A line that cannot be delivered ends the stream with its error. */
  private receiverFor(stream: AbortController): (chunk: Buffer) => void {
    const { inbox, isUrgent = false, dropsFieldSets } = this.options;
    const lines = new LineSplitter();
    const read = (chunk: Buffer, receivedAt: number) => {
      if (stream.signal.aborted) return;
      try {
        for (const text of lines.endedBy(chunk)) this.onLine(parseWatchLine(text, dropsFieldSets), receivedAt);
      } catch (error) {
        stream.abort(error);
      }
    };
    return (chunk) => {
      const receivedAt = (this.lastEventAt = now());
      if (inbox) inbox.put(() => read(chunk, receivedAt), chunk.length, isUrgent);
      else read(chunk, receivedAt);
    };
  }

  private onLine(line: WatchLine<T>, receivedAt: number): void {
    if (line.type === 'ERROR') throw new ApiError(line.object.code ?? 500, line.object);
    this.version = line.object.metadata.resourceVersion!;
    if (line.type !== 'BOOKMARK') this.deliver(line.type, line.object, false, receivedAt);
  }

  private deliver(reported: WatchEvent<T>['type'], object: T, fromList: boolean, receivedAt: number): void {
    const { uid = '', name, namespace, resourceVersion: version = '' } = object.metadata;
    const before = this.known.get(uid);
    if (reported === 'DELETED' ? !before : before?.version === version) return;
    if (reported === 'DELETED') this.known.delete(uid);
    else if (before) before.version = version;
    else this.known.set(uid, { name, namespace, version });
    const type = reported === 'DELETED' ? reported : before ? 'MODIFIED' : 'ADDED';
    Object.assign(object, { apiVersion: this.resource.apiVersion, kind: this.resource.kind });
    this.options.onEvent({ type, object, fromList, replayed: fromList || receivedAt < this.replayUntil, receivedAt });
  }
}
