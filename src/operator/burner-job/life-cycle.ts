import { rm } from 'node:fs/promises';
import type { BurnerJob, BurnerJobStatus } from '../../api/burner-job.js';
import { Failure, logTextOf, messageOf, problemOf } from '../../api/failure.js';
import { logTo } from '../../api/log.js';
import { keyOf } from '../../api/resource.js';
import type { RunResult } from '../../api/run-result.js';
import { RunResultBuilder, timeNow } from '../../engine/run/result-builder.js';
import { ApiError } from '../../kube/api-error.js';
import { isLeading } from '../../kube/fence.js';
import { loadRecord } from '../../results/history/record-store.js';
import type { OperatorContext } from '../runtime/controller.js';
import { conditionsOf } from '../runtime/conditions.js';
import { readInputs } from './inputs/digests.js';
import { InputWatch } from './inputs/input-watch.js';
import { rerunTime, UP_TO_DATE, upToDate } from './inputs/up-to-date.js';
import { nextAction } from './next-action.js';
import { ActiveRun } from './worker/active-run.js';
import type { Admission } from './admission.js';
import { compareWithBaseline, conclude, outputDirectory, pruneHistory, storeRecord } from './store-results.js';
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

/** One BurnerJob from its creation to its deletion. Each reconcile carries out what next-action.ts decides. */
export class LifeCycle {
  readonly uid: string;
  private run?: ActiveRun;
  private readonly outbox: Outbox;
  private inputs?: InputWatch;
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
    const kept = seen.metadata.deletionTimestamp ? seen : await this.context.addFinalizer(seen, FINALIZER);
    const job = kept && (await this.noteInputs(kept));
    if (!job) return;
    const { run } = this;
    const action = nextAction(job, run ? (run.hasEnded ? 'ended' : 'running') : 'none', Date.now());
    switch (action.do) {
      case 'conclude':
        return this.finish(job, await conclude(this.context, job, run!));
      case 'cancel':
        return run!.cancel(action.why);
      case 'abandon':
        return this.abandon(job, new Failure('Cancelled', action.why));
      case 'newRun':
        return this.begin(job, job.status ?? {});
      case 'rest':
        return this.rest(job, action.skipsSchedule);
      case 'start':
        return this.start(job);
      case 'suspend':
        return this.suspend(job);
      case 'finalize':
        return this.finalize(job);
    }
  }

  /** Stops the thread and saves where it was, for whoever goes on. */
  async halt(job: BurnerJob | undefined): Promise<void> {
    const { run } = this;
    await run?.halt();
    if (job && run && !run.hasEnded && isLeading(this.context.fence)) await this.saveProgress(job, run, true);
    this.run = undefined;
    this.admission.release(this.uid);
  }

  forget(): Promise<void> {
    this.outbox.withdraw();
    this.inputs?.stop();
    return this.halt(undefined);
  }

  /** Writes into the status what has become of the run's inputs, and gives the BurnerJob as it then is. */
  private async noteInputs(job: BurnerJob): Promise<BurnerJob | undefined> {
    if (!job.status?.inputs || this.inputs?.uuid !== job.status.uuid) {
      this.inputs?.stop();
      this.inputs = job.status?.inputs && new InputWatch(this.context, job);
    }
    const watched = this.inputs;
    if (!watched || job.metadata.deletionTimestamp) return job;
    const noted = await this.context.writeStatus(job, (latest) => {
      const { status } = latest;
      if (!status?.inputs || status.uuid !== watched.uuid || supersededBy(latest)) return status;
      const inputs = watched.compare(status.inputs);
      const [fresh] = conditionsOf(latest, [upToDate(latest, { inputs })]);
      const conditions = status.conditions?.map((each) => (each.type === UP_TO_DATE ? fresh! : each));
      return { ...status, inputs, conditions };
    });
    const waitMs = ((noted && rerunTime(noted)) ?? 0) - Date.now();
    if (waitMs > 0) this.context.requeue('BurnerJob', keyOf(job.metadata), waitMs + 5);
    return noted;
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
      // Mending an invalid Measurement is a change of the inputs too.
      return this.abandon({ ...job, status: await this.withInputs(job) }, error);
    }
    if ('reason' in admitted) return this.write(job, status, admitted).then(() => {});

    const uuid = status.uuid!;
    const recorded = await this.withInputs(job);
    const saved = status.stage ? await this.savedRecord(job, uuid) : undefined;
    const interruptions = status.phase === 'Running' ? (status.interruptions ?? 0) + 1 : status.interruptions;
    const starting = { ...recorded, interruptions, startTime: status.startTime ?? new Date().toISOString() };
    if (!(await this.write(job, starting))) return;
    context.recorder.record(job, 'Normal', status.startTime ? 'Resumed' : 'Started', `run ${uuid}`);
    context.metrics.runsStarted.inc();
    this.outbox.add(job, uuid, { key: 'run_start', labels: { event: 'run_start' } });

    const { allowHosts, image, hookImage, maxObjects, maxQps } = context.settings;
    const request = {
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
      { request, resume, connection: context.connection, fence: context.fence },
      {
        log: logTo((level, message, fields) =>
          context.log[level](message, { ...fields, burnerJob: keyOf(job.metadata), uuid }),
        ),
        onEvent: (event) => this.outbox.add(job, uuid, event),
        save: (run, isCheckpoint) => this.saveProgress(job, run, isCheckpoint),
        compare: (result) => compareWithBaseline(context, job, result),
        onEnd: () => context.requeue('BurnerJob', keyOf(job.metadata)),
      },
      this.admission.memory,
    );
  }

  /** A resumed run keeps the inputs that it began with: if they differ now, its verdict rests on a mix. */
  private async withInputs(job: BurnerJob): Promise<BurnerJobStatus> {
    const { status = {} } = job;
    if (status.startTime) return status;
    const inputs = await readInputs(this.context, job);
    return { ...status, inputs: inputs.length > 0 ? inputs : undefined };
  }

  /** A read that may yet succeed is retried by the queue. A record that is damaged costs only the histograms. */
  private savedRecord(job: BurnerJob, uuid: string) {
    return loadRecord(this.context.client, job, uuid).catch((error: unknown) => {
      if (error instanceof ApiError && error.status !== 403) throw error;
      this.context.recorder.record(
        job,
        'Warning',
        'RecordUnreadable',
        `run ${uuid} goes on without its record: ${messageOf(error)}`,
      );
      return undefined;
    });
  }

  private async saveProgress(job: BurnerJob, run: ActiveRun, isCheckpoint: boolean): Promise<void> {
    const { result } = run;
    this.countRequests(result);
    if (
      isCheckpoint &&
      result.jobs.some(({ endTime, steps, measurements }) => endTime ?? steps?.length ?? measurements)
    ) {
      await storeRecord(this.context, job, run).catch((error: unknown) =>
        this.context.log.warn(messageOf(error), { burnerJob: keyOf(job.metadata) }),
      );
    }
    await this.context.writeStatus(job, (latest) => {
      if (latest.status?.uuid !== result.uuid) return latest.status;
      const status = { ...withResult(latest.status, result), pendingEvents: this.outbox.pending };
      // Conditions carry observedGeneration, so the run of an older spec must not rewrite them.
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
    if (run?.hasEnded) return context.requeue('BurnerJob', keyOf(job.metadata));
    const status = run ? withResult(job.status!, run.result) : job.status!;
    const isNews = job.status!.phase !== 'Suspended';
    if (isNews && status.startTime) await removeRunPods(context, job, status.uuid!, { forGood: false });
    await this.halt(job);
    const latest = context.cache<BurnerJob>('BurnerJob').get(keyOf(job.metadata)) ?? job;
    if (!latest.spec.suspend || supersededBy(latest)) return;
    await this.write(latest, { ...status, activity: undefined });
    if (isNews) context.recorder.record(job, 'Normal', 'Suspended', `run ${status.uuid} is held`);
  }

  /** Ends a run that has no thread. */
  private abandon(job: BurnerJob, cause: unknown): Promise<void> {
    const report = new RunResultBuilder(resultIn({ startTime: timeNow(), ...job.status }), this.context.log);
    report.addProblem(problemOf(cause));
    return this.finish(job, { result: report.end() });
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
    const ranWithPods = !this.run || this.run.request.spec.runners;
    this.countRequests(result);
    await this.halt(undefined);
    context.recorder.record(job, passed ? 'Normal' : 'Warning', reason, `run ${result.uuid}: ${message}`);
    context.metrics.runFinished(reason, Date.parse(result.endTime!) - Date.parse(result.startTime));
    if (ranWithPods && job.status?.startTime) await removeRunPods(context, job, result.uuid, { forGood: true });
    await pruneHistory(context, job, status.history);
  }

  private async rest(job: BurnerJob, skipsSchedule: boolean): Promise<void> {
    const status = { ...job.status };
    if (skipsSchedule) status.nextScheduleTime = scheduleOrNone(job);
    await this.write(job, status);
    if (!status.nextScheduleTime) return;
    this.context.requeue(
      'BurnerJob',
      keyOf(job.metadata),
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
      await removeCreated(context, context.cache<BurnerJob>('BurnerJob').get(keyOf(job.metadata)) ?? job);
      await rm(outputDirectory(context, job), { recursive: true, force: true });
      await context.removeFinalizer(job, FINALIZER);
    };
    this.removal = remove().catch((error: unknown) => {
      this.removal = undefined;
      if (!context.signal.aborted)
        context.log.error(`deletion failed: ${logTextOf(error)}`, { burnerJob: keyOf(job.metadata) });
      context.requeue('BurnerJob', keyOf(job.metadata), 5000);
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
