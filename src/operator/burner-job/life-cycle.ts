import { rm } from 'node:fs/promises';
import type { BurnerJob, BurnerJobStatus } from '../../api/burner-job.js';
import { Failure, messageOf, problemOf } from '../../api/failure.js';
import { logTo } from '../../api/log.js';
import type { RunResult } from '../../api/run-result.js';
import { isLeading } from '../../kube/fence.js';
import { loadRecord } from '../../results/history/record-store.js';
import type { OperatorContext } from '../runtime/controller.js';
import { keyOf } from '../runtime/resource-cache.js';
import { ActiveRun } from './worker/active-run.js';
import type { Admission } from './admission.js';
import { conclude, outputDirectory, pruneHistory, storeRecord } from './store-results.js';
import { removeCreated } from './finalizer.js';
import { removeRunPods, ownerOf } from './remove-pods.js';
import { Outbox } from './outbox.js';
import { newRun, presented, resultIn, verdictOf, withHistory, withResult, type Waiting } from './status.js';
import { nextScheduleTime, supersededBy } from './rerun-triggers.js';

export const FINALIZER = 'burner-operator.io/cleanup';
const LONGEST_REQUEUE_MS = 3_600_000;
const STARTING: Waiting = { reason: 'Starting', message: 'the run is about to start' };

const requestsIn = ({ jobs }: RunResult, outcome: 'succeeded' | 'failed') =>
  jobs.reduce((sum, job) => sum + job.objects[outcome], 0);

/** One BurnerJob from its creation to its deletion. Each reconcile starts, observes or ends its run, from its state. */
export class LifeCycle {
  readonly uid: string;
  private run?: ActiveRun;
  private readonly outbox: Outbox;
  private removal?: Promise<void>;
  private readonly counted = { succeeded: 0, failed: 0 };

  constructor(
    private readonly context: OperatorContext,
    private readonly admission: Admission,
    job: BurnerJob,
  ) {
    this.uid = job.metadata.uid;
    this.outbox = new Outbox(context, job);
  }

  async reconcile(seen: BurnerJob): Promise<void> {
    if (seen.metadata.deletionTimestamp) return this.finalize(seen);
    const job = await this.context.addFinalizer(seen, FINALIZER);
    if (!job) return;
    const { status = {}, spec } = job;
    const superseded = supersededBy(job);
    if (this.run?.hasEnded) return this.finish(job, await conclude(this.context, job, this.run));
    if (superseded && this.run) return this.run.cancel(superseded);
    if (superseded && status.startTime && !status.endTime)
      return this.abandon(job, new Failure('Cancelled', superseded));
    if (superseded) return this.begin(job, status);
    if (status.endTime) return this.rest(job);
    if (spec.suspend) return this.suspend(job);
    if (!this.run) await this.start(job);
  }

  /** Stops the thread and saves where it was, for whoever goes on. */
  async halt(job: BurnerJob | undefined): Promise<void> {
    const { run } = this;
    await run?.halt();
    if (job && run && !run.hasEnded && isLeading(this.context.fence)) await this.saveProgress(job, run, false);
    this.run = undefined;
    this.admission.release(this.uid);
  }

  forget(): Promise<void> {
    this.outbox.withdraw();
    return this.halt(undefined);
  }

  /** Fails with a conflict if the BurnerJob has changed since it was read, so that no decision rests on a stale state. */
  private write(job: BurnerJob, status: BurnerJobStatus, waiting?: Waiting): Promise<BurnerJob | undefined> {
    const whole = presented(job, { ...status, pendingEvents: this.outbox.pending }, waiting);
    return this.context.writeStatus(job, whole, { ifUnchanged: true });
  }

  private async begin(job: BurnerJob, earlier: BurnerJobStatus): Promise<void> {
    await this.write(job, newRun(job, earlier), job.spec.suspend ? undefined : STARTING);
  }

  private async start(job: BurnerJob): Promise<void> {
    const { context } = this;
    const { status = {} } = job;
    let admitted: ReturnType<Admission['admit']>;
    try {
      nextScheduleTime(job.spec);
      admitted = this.admission.admit(job);
    } catch (error) {
      return this.abandon(job, error);
    }
    if ('reason' in admitted) return this.write(job, status, admitted).then(() => {});

    const uuid = status.uuid!;
    const saved = status.stage ? await loadRecord(context.client, job, uuid).catch(() => undefined) : undefined;
    const interruptions = status.phase === 'Running' ? (status.interruptions ?? 0) + 1 : status.interruptions;
    const starting = { ...status, interruptions, startTime: status.startTime ?? new Date().toISOString() };
    if (!(await this.write(job, starting))) return;
    context.recorder.record(job, 'Normal', status.startTime ? 'Resumed' : 'Started', `run ${uuid}`);
    context.metrics.runsStarted.inc();
    this.outbox.add(job, uuid, { key: 'run_start', labels: { event: 'run_start' } });

    const { allowHosts, image, hookImage, maxObjects, maxQps } = context.settings;
    const order = {
      home: ownerOf(job),
      uuid,
      spec: job.spec,
      measurements: admitted.measurements,
      settings: { allowHosts, image, hookImage, maxObjects, maxQps },
      outputDirectory: outputDirectory(context, job, uuid),
    };
    const resume = resultIn(starting, saved?.result);
    for (const outcome of ['succeeded', 'failed'] as const) this.counted[outcome] = requestsIn(resume, outcome);
    this.run = new ActiveRun(
      { order, resume, connection: context.connection, fence: context.fence },
      {
        log: logTo((level, message, fields) => context.log[level](message, { ...fields, burnerJob: keyOf(job), uuid })),
        onEvent: (event) => this.outbox.add(job, uuid, event),
        save: (run, isCheckpoint) => this.saveProgress(job, run, isCheckpoint),
        onEnd: () => context.requeue('BurnerJob', keyOf(job)),
      },
    );
  }

  private async saveProgress(job: BurnerJob, run: ActiveRun, isCheckpoint: boolean): Promise<void> {
    const { result } = run;
    this.countRequests(result);
    if (isCheckpoint && result.jobs.some(({ endTime, steps }) => endTime ?? steps?.length)) {
      await storeRecord(this.context, job, run).catch((error: unknown) =>
        this.context.log.warn(messageOf(error), { burnerJob: keyOf(job) }),
      );
    }
    await this.context.writeStatus(job, (latest) => {
      if (latest.status?.uuid !== result.uuid) return latest.status;
      const status = { ...withResult(latest.status, result), pendingEvents: this.outbox.pending };
      // The conditions speak of a generation, and this run is not that of a changed spec.
      return supersededBy(latest) || latest.spec.suspend ? status : presented(latest, status);
    });
  }

  private countRequests(result: RunResult): void {
    for (const outcome of ['succeeded', 'failed'] as const) {
      const added = Math.max(0, requestsIn(result, outcome) - this.counted[outcome]);
      this.context.metrics.runRequests.inc({ result: outcome }, added);
      this.counted[outcome] += added;
    }
  }

  private async suspend(job: BurnerJob): Promise<void> {
    const { run, context } = this;
    await run?.halt();
    if (run?.hasEnded) return context.requeue('BurnerJob', keyOf(job));
    const status = run ? withResult(job.status!, run.result) : job.status!;
    const isNews = job.status!.phase !== 'Suspended';
    if (isNews && status.startTime) await removeRunPods(context, job, status.uuid!, { forGood: false });
    await this.halt(job);
    const latest = context.cache<BurnerJob>('BurnerJob').get(keyOf(job)) ?? job;
    if (!latest.spec.suspend || supersededBy(latest)) return;
    await this.write(latest, { ...status, activity: undefined });
    if (isNews) context.recorder.record(job, 'Normal', 'Suspended', `run ${status.uuid} is held`);
  }

  /** Ends a run that has no thread. */
  private abandon(job: BurnerJob, cause: unknown): Promise<void> {
    const now = new Date().toISOString();
    const result = resultIn({ startTime: now, ...job.status });
    return this.finish(job, {
      result: {
        ...result,
        stage: undefined,
        activity: undefined,
        endTime: now,
        problems: [...result.problems, problemOf(cause)],
      },
    });
  }

  private async finish(
    job: BurnerJob,
    { result, baseline }: { result: RunResult; baseline?: BurnerJobStatus['baseline'] },
  ) {
    const { context } = this;
    const status = withHistory(job, { ...withResult(job.status!, result), baseline });
    const { passed, reason, message } = verdictOf(status);
    this.outbox.add(job, result.uuid, {
      key: 'run_end',
      labels: { event: 'run_end', verdict: passed ? 'Succeeded' : 'Failed', reason },
    });
    if (supersededBy(job)) await this.begin(job, status);
    else await this.write(job, { ...status, nextScheduleTime: scheduleOrNone(job) });
    const ranWithPods = !this.run || this.run.order.spec.runners;
    this.countRequests(result);
    await this.halt(undefined);
    context.recorder.record(job, passed ? 'Normal' : 'Warning', reason, `run ${result.uuid}: ${message}`);
    context.metrics.runFinished(reason, Date.parse(result.endTime!) - Date.parse(result.startTime));
    if (ranWithPods && job.status?.startTime) await removeRunPods(context, job, result.uuid, { forGood: true });
    await pruneHistory(context, job, status.history);
  }

  /** Between runs. A scheduled time that comes while the BurnerJob is suspended is skipped. */
  private async rest(job: BurnerJob): Promise<void> {
    const status = { ...job.status };
    const isDue = status.nextScheduleTime && Date.parse(status.nextScheduleTime) <= Date.now();
    if (isDue && !job.spec.suspend) return this.begin(job, status);
    if (isDue) status.nextScheduleTime = scheduleOrNone(job);
    await this.write(job, status);
    if (!status.nextScheduleTime) return;
    this.context.requeue(
      'BurnerJob',
      keyOf(job),
      Math.min(Date.parse(status.nextScheduleTime) - Date.now() + 5, LONGEST_REQUEUE_MS),
    );
  }

  /** Deletion can take long, so it goes on outside the reconcile. */
  private async finalize(job: BurnerJob): Promise<void> {
    const { context } = this;
    if (!job.metadata.finalizers?.includes(FINALIZER) || this.removal) return;
    await this.halt(job);
    const remove = async () => {
      const { uuid, startTime, endTime } = job.status ?? {};
      if (uuid && startTime && !endTime) await removeRunPods(context, job, uuid, { forGood: true });
      await removeCreated(context, context.cache<BurnerJob>('BurnerJob').get(keyOf(job)) ?? job);
      await rm(outputDirectory(context, job), { recursive: true, force: true });
      await context.removeFinalizer(job, FINALIZER);
    };
    this.removal = remove().catch((error: unknown) => {
      this.removal = undefined;
      if (!context.signal.aborted) context.log.error(`deletion failed: ${messageOf(error)}`, { burnerJob: keyOf(job) });
      context.requeue('BurnerJob', keyOf(job), 5000);
    });
  }
}

/** A schedule that is not valid has been reported as the run's failure. */
function scheduleOrNone({ spec }: BurnerJob): string | undefined {
  try {
    return nextScheduleTime(spec);
  } catch {
    return undefined;
  }
}
