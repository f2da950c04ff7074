import { Failure } from '../../api/failure.js';
import type { ObjectMeta } from '../../api/resource.js';
import { childController, onAbort } from '../../kube/abort.js';
import type { ApiResource } from '../../kube/discovery.js';
import { watch, type Watch, type WatchEvent } from '../../kube/watch.js';
import { sightingOf, type Rule, type Sighting, type Verdict, type Watched } from '../../kube/watched.js';
import type { PodFollower, SessionHandle } from '../../measure/thread/session-handle.js';
import { someOf } from '../deletion/wait-until-gone.js';
import type { Run } from '../run/run.js';
import { Diagnosis, type Suspect } from './diagnosis.js';

const NAMED = 5;
const DIAGNOSED = 2;

export interface Subject {
  resource: ApiResource;
  labelSelector: string;
  rule: Rule;
  /** For objects whose names are not known beforehand: all that this accepts are waited for. */
  adopts?: (metadata: ObjectMeta) => boolean;
  /** An expected object that is missing will come, rather than having been deleted. */
  mayBeAbsent?: boolean;
  /** Measurements that may be watching these pods already, and judging them by the same rule. */
  measuredIn?: SessionHandle;
}

/** One watch on one kind, held against the objects that must get ready. It keeps a verdict per object, no more. */
export class ReadinessTracker {
  /** How many adopted objects there must be at least. */
  minimum = 0;
  /** An object that is to make the adopted ones. */
  parent?: Suspect;
  private readonly pending = new Set<string>();
  private readonly verdicts = new Map<string, Verdict>();
  private readonly controller: AbortController;
  private expected = 0;
  private hasLostSome = false;
  private starting?: Promise<void>;
  private watching?: Watch;
  private failure?: unknown;
  private failed?: { key: string; why: string };
  private onChange = () => {};

  constructor(
    private readonly run: Run,
    private readonly subject: Subject,
  ) {
    this.controller = childController(run.signal);
  }

  expect(key: string): void {
    this.expected++;
    this.pending.add(key);
    const verdict = this.verdicts.get(key);
    if (verdict !== undefined) this.judge(key, verdict);
  }

  forget(key: string): void {
    this.pending.delete(key);
  }

  /** After a wait: how many of the expected objects the watch has shown to be there. */
  get present(): [kind: string, count: number] {
    return [this.subject.resource.kind, this.hasLostSome ? 0 : this.expected];
  }

  async untilReady(signal: AbortSignal): Promise<void> {
    if (this.pending.size === 0 && this.minimum === 0) return;
    if (this.subject.adopts) await this.watching?.catchUp(signal);
    let release = () => {};
    await new Promise<void>((resolve, reject) => {
      release = onAbort(signal, () => reject(signal.reason));
      const check = () => {
        if (this.failure) reject(this.failure);
        else if (this.failed || (this.pending.size === 0 && this.verdicts.size >= this.minimum)) resolve();
      };
      this.starting ??= this.start(this.subject.measuredIn);
      this.starting.then(() => (this.onChange = check)(), reject);
    }).finally(() => release());
    if (!this.failed) return;
    const { key, why } = this.failed;
    const causes = await this.withCauses(new Diagnosis(this.run.client), this.suspect(key), why);
    throw new Failure('ObjectFailed', `${this.subject.resource.kind} ${key} failed: ${causes}`);
  }

  /** What is not ready and why, or '' if all is. */
  async describe(diagnosis: Diagnosis): Promise<string> {
    const { pending, verdicts, minimum, parent, subject } = this;
    const { kind } = subject.resource;
    if (verdicts.size < minimum) {
      const found = `found ${verdicts.size} of ${minimum} ${kind} with ${subject.labelSelector}`;
      return parent ? this.withCauses(diagnosis, parent, found) : found;
    }
    const total = pending.size;
    const diagnosed = new Set<string>();
    const reasons = [...pending].slice(0, NAMED).map(async (key) => {
      const verdict = verdicts.get(key) ?? 'not seen';
      const text = typeof verdict === 'object' ? verdict.failed : String(verdict);
      // Objects with the same verdict mostly have the same cause.
      if (diagnosed.has(text) || diagnosed.add(text).size > DIAGNOSED) return `${key} (${text})`;
      return `${key} (${await this.withCauses(diagnosis, this.suspect(key), text)})`;
    });
    return total > 0 ? `${kind} ${someOf(await Promise.all(reasons), total)}` : '';
  }

  close(): void {
    this.controller.abort();
  }

  private async start(session?: SessionHandle): Promise<void> {
    const follower: PodFollower = {
      onSightings: (sightings) => sightings.forEach((sighting) => this.observe(sighting)),
      onFailure: () => void this.start().catch((error: unknown) => this.fail(error)),
    };
    const expected = [...this.pending];
    this.verdicts.clear();
    if (!(await session?.followPods(follower, this.controller.signal))) await this.watchAlone();
    // What was seen is newer than every answer that the expectations came from, so what it lacks has been deleted.
    if (!this.subject.mayBeAbsent) for (const key of expected) if (!this.verdicts.has(key)) this.observe([key]);
  }

  private async watchAlone(): Promise<void> {
    const { resource, labelSelector, rule, adopts } = this.subject;
    const fallbackNamespaces = await this.run.placesOf(resource);
    const { signal } = this.controller;
    const onEvent = ({ type, object }: WatchEvent<Watched>) => {
      if (adopts?.(object.metadata) !== false) this.observe(sightingOf(type, object, rule));
    };
    const options = { labelSelector, fallbackNamespaces, dropsFieldSets: true, signal, onEvent };
    this.watching = watch<Watched>(this.run.client, resource, options);
    this.watching.done.catch((error: unknown) => this.fail(error));
    await this.watching.synced;
  }

  private fail(error: unknown): void {
    this.failure ??= error;
    this.onChange();
  }

  private observe([key, seen]: Sighting): void {
    const { subject } = this;
    this.hasLostSome ||= seen === undefined;
    if (subject.adopts && seen === undefined) {
      this.verdicts.delete(key);
      this.pending.delete(key);
    } else {
      const verdict = seen ?? (!subject.mayBeAbsent || 'being replaced');
      this.verdicts.set(key, verdict);
      if (subject.adopts) this.pending.add(key);
      this.judge(key, verdict);
    }
    this.onChange();
  }

  private judge(key: string, verdict: Verdict): void {
    if (verdict === true) this.pending.delete(key);
    else if (typeof verdict === 'object' && this.pending.has(key)) this.failed ??= { key, why: verdict.failed };
  }

  private suspect(key: string): Suspect {
    const [name, namespace] = key.split('/').reverse();
    return { resource: this.subject.resource, namespace, name: name! };
  }

  private async withCauses(diagnosis: Diagnosis, suspect: Suspect, verdict: string): Promise<string> {
    return [verdict, ...(await diagnosis.of(suspect, verdict))].join('; ');
  }
}
