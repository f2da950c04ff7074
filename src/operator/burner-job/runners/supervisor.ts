import { durationMs, formatDuration } from '../../../api/duration.js';
import { failureOf, problemOf, type Problem } from '../../../api/failure.js';
import type { RunResult } from '../../../api/run-result.js';
import type { DelegatedLoad, RunEvent } from '../../../engine/environment.js';
import { mergeRuns } from '../../../engine/runners/merge-runs.js';
import { builtInRule, type Watched } from '../../../engine/waiting/readiness-rules.js';
import { sleep } from '../../../kube/abort.js';
import { JOBS } from '../../../kube/discovery.js';
import { watch } from '../../../kube/watch.js';
import type { Plan } from '../../../workload/plan.js';
import type { RunRequest } from '../worker/run-request.js';
import { createRunnerJob, removeRunnerJob, runnerJobName } from './runner-job.js';
import { decode, STOP, ConfigMapChannel, type Notes, type RunnerState } from './config-map-channel.js';

const CHECK_MS = 250;
/** How long runners get to hand in their results once they are told to stop. */
const STOP_GRACE_MS = 30_000;

/** Refuses what cannot be shared out, or would be lost with a pod. */
export function checkForRunners({ config, jobs, document }: Plan, count: number): void {
  for (const [index, { indexer }] of (config.metricsEndpoints ?? []).entries()) {
    if (indexer?.type !== 'local' && indexer?.type !== 'tsdb') continue;
    throw document.failure(
      ['metricsEndpoints', index, 'indexer'],
      "its files would go with the runners' pods; use opensearch or elastic",
    );
  }
  for (const [index, job] of jobs.entries()) {
    if (job.measurements.some(({ name }) => name === 'pprof'))
      throw document.failure(['jobs', index], "pprof's files would go with the runners' pods");
    if (count > 1 && job.churnConfig?.mode === 'namespaces' && !job.namespacedIterations) {
      throw document.failure(
        ['jobs', index, 'churnConfig'],
        'several runners cannot churn one namespace; use mode objects',
      );
    }
  }
}

/** Has an Indexed Job send a run's load, and keeps the run's result the sum of what its pods report. */
export class Supervisor {
  private readonly channel: ConfigMapChannel;
  private readonly notes = new Map<number, string>();
  private readonly states = new Map<number, RunResult>();
  private readonly lastHeard: number[];
  private readonly eventKeys = new Set<string>();

  private jobEnd?: string;
  private watchFailure?: unknown;

  constructor(
    private readonly request: RunRequest,
    private readonly load: DelegatedLoad,
    private readonly onEvent: (event: RunEvent) => void,
  ) {
    this.channel = new ConfigMapChannel(load.client, request.home, request.uuid);
    this.lastHeard = Array.from({ length: request.spec.runners!.count }, () => performance.now());
  }

  async perform(): Promise<void> {
    const { request, channel, load } = this;
    const following = new AbortController();
    try {
      load.report.set({ activity: 'waiting for the runners' });
      await channel.post('order', 'spec', 'order', { ...request, inventory: load.report.result.inventory });
      const states = await this.follow(following.signal);
      // After a restart of the operator the runners may have finished long ago.
      this.merge();
      if (!this.isComplete) await createRunnerJob(load.client, request);
      await this.untilDone(() => states.catchUp());
    } finally {
      following.abort();
      // No runner may create anything once gc has begun.
      if (!this.isComplete) await removeRunnerJob(load.client, request.home, request.uuid).catch(() => {});
      load.report.failRunningJobs();
    }
  }

  private get isComplete(): boolean {
    return this.lastHeard.every((_, index) => this.states.get(index)?.endTime);
  }

  private async follow(signal: AbortSignal) {
    const { home, uuid } = this.request;
    const onJob = ({ object }: { object: Watched }) => {
      const verdict = builtInRule('Job')!(object);
      if (typeof verdict !== 'string')
        this.jobEnd = verdict === true ? 'its pod ended without a result' : `its Job failed (${verdict.failed})`;
    };
    const onPage = (_: string, notes: Notes) => {
      for (const [key, note] of Object.entries(notes)) {
        if (!(Number(key) in this.lastHeard)) continue;
        this.notes.set(Number(key), note);
        this.lastHeard[Number(key)] = performance.now();
      }
    };
    const states = this.channel.follow('state', signal, onPage);
    const job = watch<Watched>(this.load.client, JOBS, {
      namespace: home.namespace,
      fieldSelector: `metadata.name=${runnerJobName(uuid)}`,
      signal,
      onEvent: onJob,
    });
    for (const { done } of [states, job]) done.catch((error: unknown) => (this.watchFailure = error));
    await Promise.all([states.synced, job.synced]);
    return states;
  }

  private async untilDone(catchUp: () => Promise<void>): Promise<void> {
    const { signal } = this.load;
    let stop: { problem: Problem; deadline: number } | undefined;
    for (;;) {
      const jobEnd = this.jobEnd;
      if (jobEnd) await catchUp();
      this.merge();
      if (this.watchFailure) throw this.watchFailure;
      const lost = this.lostRunners(jobEnd);
      const problem = signal.aborted ? problemOf(signal.reason) : lost.values().next().value;
      if (problem && !stop) {
        stop = { problem, deadline: performance.now() + STOP_GRACE_MS };
        await this.channel.post('meeting', STOP, 'operator', problem);
      }
      const isAwaited = (index: number) =>
        !this.states.get(index)?.endTime && !lost.has(index) && (!stop || this.states.has(index));
      if (!this.lastHeard.some((_, index) => isAwaited(index)) || performance.now() > (stop?.deadline ?? Infinity))
        break;
      await sleep(CHECK_MS);
    }
    if (stop) throw failureOf(stop.problem);
  }

  private lostRunners(jobEnd: string | undefined): Map<number, Problem> {
    const patienceMs = durationMs(this.request.spec.runners!.startTimeout ?? '5m');
    const lost = new Map<number, Problem>();
    for (const [index, heard] of this.lastHeard.entries()) {
      const cause =
        jobEnd ??
        (performance.now() - heard > patienceMs && `nothing was heard of it for ${formatDuration(patienceMs)}`);
      if (!cause || this.states.get(index)?.endTime) continue;
      lost.set(index, {
        reason: 'RunnerLost',
        message: `runner ${index} of Job ${runnerJobName(this.request.uuid)} is lost: ${cause}`,
      });
    }
    return lost;
  }

  private merge(): void {
    if (this.notes.size === 0) return;
    for (const [index, note] of this.notes) {
      const { result, events } = decode<RunnerState>(note);
      this.states.set(index, result);
      for (const event of events) if (this.eventKeys.size < this.eventKeys.add(event.key).size) this.onEvent(event);
    }
    this.notes.clear();

    const shares = [...this.states].sort(([a], [b]) => a - b).map(([, state]) => state);
    this.load.report.adopt(mergeRuns(shares), this.lastHeard.length);
  }
}
