import type { MeasurementConfig } from '../../../api/measurement-config.js';
import type { KubeObject } from '../../../api/resource.js';
import type { WatchEvent } from '../../../kube/watch.js';
import { timeOf } from '../../timing/moment.js';
import { parsePull } from './image-pulls.js';
import { hasRun, POD, type Container, type ContainerStatus, type Pod } from '../../kinds/pod.js';
import type { Scope } from '../../recorder.js';
import type { Reached, Source } from '../../timing/stages.js';
import { StageTracker, type Track } from '../../timing/stage-tracker.js';
import { containerLine, podLine, pullLine, tagsOf, type PodIdentity, type Points } from './transition-lines.js';

interface ContainerState extends Container {
  init: boolean;
  points: Points;
  reported: boolean;
  pulled: boolean;
}

interface PodState {
  identity: PodIdentity;
  containers: ContainerState[];
}

interface PulledEvent {
  message?: string;
  lastTimestamp?: string;
  involvedObject: { uid?: string; fieldPath?: string };
}

const POD_STAGES = ['PodScheduled', 'Initialized', 'Ready'];
const SOURCE = { ...POD, stages: POD.stages.filter(({ name }) => POD_STAGES.includes(name)) };
const PULLS = { apiVersion: 'v1', kind: 'Event', fieldSelector: 'involvedObject.kind=Pod,reason=Pulled' };
/** Pods and Events come on different watches, so an Event can be first. */
const EARLY_PULLS_KEPT = 200;

const CONTAINER_STAGES: [point: string, stage: string, reached: (status: ContainerStatus) => Reached][] = [
  ['running', 'ContainerRunning', hasRun],
  ['started', 'ContainerStarted', ({ started, state }) => started && (state?.running?.startedAt ?? true)],
  ['ready', 'ContainerReady', ({ ready, state }) => ready && (state?.terminated?.finishedAt ?? true)],
];

/** The life of each pod, container and image pull, as kube-transition-metrics' JSON lines and as quantiles. */
export class PodTransitions extends StageTracker {
  private readonly states = new WeakMap<Track, PodState>();
  private readonly earlyPulls: (PulledEvent & { at: number })[] = [];

  constructor(config: MeasurementConfig, scope: Scope) {
    super(config, scope, [SOURCE]);
    scope.watches.subscribe({ ...PULLS, unlabelled: true }, ({ type, object, replayed, receivedAt }) => {
      if (type === 'DELETED') return;
      const { message, lastTimestamp = '', involvedObject } = object as unknown as PulledEvent;
      this.onPull({ message, involvedObject, at: (replayed && Date.parse(lastTimestamp)) || receivedAt });
    });
  }

  protected override advance(track: Track, source: Source, event: WatchEvent<KubeObject>): void {
    const pod = event.object as Pod;
    const wasFinished = track.finished;
    super.advance(track, source, event);
    const state = this.states.get(track) ?? this.remember(track, pod);
    if (!wasFinished) state.identity.tags = tagsOf(pod);
    this.advanceContainers(track, state, event);
    if (wasFinished || !track.finished) return;
    const { PodScheduled: scheduled, Initialized: initialized, Ready: ready } = track.latencies;
    this.scope.emitLine(podLine(state.identity, { scheduled, initialized, ready }));
  }

  protected override stagesAhead(track: Track): string[] {
    const ofContainers = (this.states.get(track)?.containers ?? [])
      .filter(({ reported }) => !reported)
      .flatMap(({ points }) => CONTAINER_STAGES.filter(([point]) => points[point] === undefined));
    return [...super.stagesAhead(track), ...ofContainers.map(([, stage]) => stage)];
  }

  private remember(track: Track, pod: Pod): PodState {
    const { metadata, spec } = pod;
    const stateOf = (init: boolean) => (container: Container) =>
      ({ name: container.name, image: container.image, init, points: {}, reported: false, pulled: false }) as const;
    const state = {
      identity: {
        namespace: metadata.namespace,
        name: metadata.name,
        createdAt: timeOf(track.began),
        tags: tagsOf(pod),
      },
      containers: [...(spec?.initContainers ?? []).map(stateOf(true)), ...spec!.containers.map(stateOf(false))],
    };
    this.states.set(track, state);
    for (const pull of this.earlyPulls) if (pull.involvedObject.uid === metadata.uid) this.onPull(pull);
    return state;
  }

  private advanceContainers(track: Track, { identity, containers }: PodState, event: WatchEvent<KubeObject>): void {
    const { initContainerStatuses = [], containerStatuses = [] } = (event.object as Pod).status ?? {};
    for (const status of [...initContainerStatuses, ...containerStatuses]) {
      const index = containers.findIndex(({ name }) => name === status.name);
      const container = containers[index];
      if (!container || container.reported) continue;
      const { points, init } = container;
      for (const [point, stage, test] of CONTAINER_STAGES) {
        const reached = points[point] === undefined && test(status);
        const ms = reached ? this.sampleStage(track, stage, event, reached) : undefined;
        if (ms !== undefined) points[point] = ms;
      }
      if (points.ready === undefined && status.state?.terminated?.exitCode !== 0) continue;
      container.reported = true;
      const before = { previous: containers[index - 1]?.points.ready, initialized: track.latencies.Initialized };
      this.scope.emitLine(containerLine(identity, container, init, { ...points, ...before }));
    }
  }

  private onPull(event: PulledEvent & { at: number }): void {
    const { involvedObject, message = '', at } = event;
    const track = this.tracks.get(involvedObject.uid ?? '');
    const state = track && this.states.get(track);
    if (!state) {
      if (this.earlyPulls.push(event) > EARLY_PULLS_KEPT) this.earlyPulls.shift();
      return;
    }
    const container = state.containers.find(({ name }) => involvedObject.fieldPath?.endsWith(`{${name}}`));
    if (!container || container.pulled) return;
    container.pulled = true;
    const pull = parsePull(message);
    if (!pull) return this.samples.builder.skip('pull with an unreadable message');
    if (pull.cached) return this.samples.builder.skip('image already present');
    this.samples.sample('ImagePull', pull.pullMs);
    if (pull.queueMs !== undefined) this.samples.sample('ImagePullQueue', pull.queueMs);
    this.scope.emitLine(pullLine(state.identity, container, container.init, { ...pull, finishedAt: at, message }));
  }
}
