import type { MeasurementConfig } from '../../api/measurement-config.js';
import type { KubeObject } from '../../api/resource.js';
import type { WatchEvent } from '../../kube/watch.js';

import { SampleWindow, type Waiting } from '../stats/sample-window.js';
import type { Recorder, Scope } from '../recorder.js';
import { AT_ONCE, elapsed, marginOf, timeOf, type Moment } from './moment.js';
import type { Reached, Source } from './stages.js';

/** All that is kept of one object. */
export interface Track {
  name: string;
  source: Source;
  began: Moment;
  seenAt: number;
  /** The resourceVersion at which it began. */
  version?: string;
  /** The widest margin of its stages. */
  margin: number;
  /** The other sources that have added to it. */
  joined?: Source[];
  fields: Record<string, unknown>;
  /** Milliseconds by stage name. */
  latencies: Record<string, number>;
  finished: boolean;
  coarse: boolean;
  churn: boolean;
}

type Event = WatchEvent<KubeObject>;

const REMEMBERED_DEPARTURES = 1000;

/** The stages of these sources, those that finish an object first. */
export const stageNames = (sources: Source[]): string[] => [
  ...new Set([
    ...sources.flatMap(({ last }) => last ?? []),
    ...sources.flatMap((s) => s.stages.map(({ name }) => name)),
  ]),
];

/** The stages that an object passes on its way, when `first` has begun it. */
const routeOf = (first: Source, sources: Source[]): string[] =>
  (first.beginsWhen ? [first] : sources.filter((each) => !each.beginsWhen))
    .flatMap(({ stages }) => stages)
    .filter(({ incidental }) => !incidental)
    .map(({ name }) => name);

/** Times objects from their creation to the first time they show each stage. */
export class StageTracker implements Recorder {
  protected readonly samples: SampleWindow;
  protected readonly tracks = new Map<string, Track>();
  private readonly waiting = new Set<Track>();
  private readonly finished: Track[] = [];
  private readonly departed = new Set<string>();
  private readonly routes: Map<Source, string[]>;

  constructor(
    protected readonly config: MeasurementConfig,
    protected readonly scope: Scope,
    private readonly sources: Source[],
  ) {
    this.samples = new SampleWindow(config, scope, stageNames(sources));
    this.routes = new Map(sources.map((source) => [source, routeOf(source, sources)]));
    for (const source of sources)
      scope.watches.subscribe(
        source,
        (event, existing) => this.onEvent(source, event, existing),
        config.clock === 'api' ? undefined : () => this.hasOpenSamples(),
      );
  }

  async arm(): Promise<void> {}

  result() {
    return this.samples.result(this.allWaiting());
  }

  *documents(): Iterable<object> {
    const stages = this.sources.flatMap((source) => source.stages);
    for (const { began, fields, latencies, margin, coarse, churn } of this.finished) {
      const reached = stages.filter(({ name }) => Object.hasOwn(latencies, name));
      yield {
        timestamp: new Date(timeOf(began)).toISOString(),
        ...Object.fromEntries(reached.map(({ name, field }) => [field, Math.round(latencies[name]!)])),
        ...fields,
        margin: Math.ceil(margin),
        ...(coarse && { coarse }),
        ...(churn && { churnMetric: true }),
      };
    }
  }

  /** Records the stages that the event is the first to show. */
  protected advance(track: Track, source: Source, event: Event): void {
    let described = false;
    for (const stage of source.stages) {
      const reached = !Object.hasOwn(track.latencies, stage.name) && stage.reached(event.object);
      if (!reached) continue;
      if (!described) Object.assign(track.fields, source.describe(event.object));
      described = true;
      const ms = this.sampleStage(track, stage.name, event, reached);
      if (ms !== undefined) track.latencies[stage.name] = ms;
    }
    if (track.finished) return;
    const ms = track.latencies[track.source.last!];
    if (ms === undefined && !source.endedWell?.(event.object)) return;
    track.finished = true;
    this.waiting.delete(track);
    if (this.samples.windowMs === undefined) this.finished.push(track);
    this.samples.builder.finished(subjectOf(track), timeOf(track.began), ms, track.coarse);
  }

  protected hasOpenSamples(): boolean {
    return this.waiting.size > 0;
  }

  protected sampleStage(track: Track, stage: string, event: Event, reached: Reached): number | undefined {
    const moment = this.scope.clock.changed(event, typeof reached === 'string' ? reached : undefined);
    if (moment.skew) this.samples.builder.skew(subjectOf(track).node ?? event.object.kind, moment.skew);
    const isFirstWrite = track.began.at !== undefined && event.object.metadata.resourceVersion === track.version;
    const span = isFirstWrite ? AT_ONCE : elapsed(track.began, moment);
    if (span.ms < 0) return undefined;
    if (span.coarse && !track.finished) track.coarse = true;
    // Documents have whole milliseconds, and the margin must hold for those.
    track.margin = Math.max(track.margin, marginOf({ ...span, ms: Math.round(span.ms) }));
    this.samples.sample(stage, span.ms, span);
    this.onTimed?.(moment);
    return span.ms;
  }

  protected onTimed?(moment: Moment): void;

  protected stagesAhead(track: Track): string[] {
    return this.routes.get(track.source)!.filter((name) => !Object.hasOwn(track.latencies, name));
  }

  private onEvent(source: Source, event: Event, existing: boolean): void {
    const key = source.key ? source.key(event.object) : event.object.metadata.uid;
    if (key === undefined) return;
    let track = this.tracks.get(key);
    if (event.type === 'DELETED') return track?.source === source ? this.depart(key, track, event) : undefined;
    if (this.begins(source, event, existing, track)) track = this.begin(key, source, event);
    if (!track) return;
    if (track.source !== source && !track.joined?.includes(source)) (track.joined ??= []).push(source);
    this.advance(track, source, event);
  }

  private begins(source: Source, event: Event, existing: boolean, track?: Track): boolean {
    const { object } = event;
    if (!source.last) return false;
    if (source.beginsWhen) return !existing && (!track || track.finished) && source.beginsWhen(object);
    const { resumed, standalone } = this.scope.options;
    // Unlabelled objects that exist already cannot be told from those of the interrupted run.
    if (event.type !== 'ADDED' || (existing && !(resumed && (standalone || !source.unlabelled)))) return false;
    if (this.departed.has(object.metadata.uid!) || source.counts?.(object) === false) return false;
    // Under a shared key, a second object of one kind is a new life, such as a VM's restart.
    if (track) return source.key !== undefined && (track.source === source || !!track.joined?.includes(source));
    // An old object that is done at first sight was not created now, only labelled into view.
    const done = source.stages.some((stage) => stage.name === source.last && stage.reached(object));
    return event.replayed || !done || this.scope.clock.created(event).at !== undefined;
  }

  private begin(key: string, source: Source, event: Event): Track {
    const { clock, churning } = this.scope;
    const { api, at, earliest, latest } = source.beginsWhen ? clock.changed(event) : clock.created(event);
    const earlier = this.tracks.get(key);
    if (earlier) this.abandon(earlier);
    const track: Track = {
      name: event.object.metadata.name,
      source,
      began: { api, at: this.config.clock === 'api' ? undefined : at, earliest, latest },
      version: event.object.metadata.resourceVersion,
      margin: 0,
      seenAt: event.receivedAt,
      fields: source.describe(event.object),
      latencies: {},
      finished: false,
      coarse: false,
      churn: churning,
    };
    this.tracks.set(key, track);
    this.waiting.add(track);
    return track;
  }

  /** A watch also reports an object as deleted when it loses a label, and it may come back. */
  private depart(key: string, track: Track, { object }: Event): void {
    if (this.samples.windowMs === undefined) return;
    this.abandon(track);
    this.tracks.delete(key);
    this.departed.add(object.metadata.uid!);
    if (this.departed.size > REMEMBERED_DEPARTURES) this.departed.delete(this.departed.values().next().value!);
  }

  private abandon(track: Track): void {
    if (this.waiting.delete(track)) this.samples.giveUp(this.waitingOf(track));
  }

  private *allWaiting(): Iterable<Waiting> {
    for (const track of this.waiting) yield this.waitingOf(track);
  }

  private waitingOf(track: Track): Waiting {
    return { subject: subjectOf(track), since: track.seenAt, unreached: this.stagesAhead(track) };
  }
}

function subjectOf({ name, fields, source }: Track) {
  const { namespace, nodeName } = fields as { namespace?: string; nodeName?: string };
  return { name, namespace, node: (source.kind !== 'Node' && nodeName) || undefined };
}
