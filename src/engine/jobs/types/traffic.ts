import { Failure } from '../../../api/failure.js';
import { createsObjects } from '../../../api/job-types.js';
import { LABEL } from '../../../api/labels.js';
import { childController, sleep } from '../../../kube/abort.js';
import { hasStatus, type KubeClient } from '../../../kube/client.js';
import { NAMESPACES, resourcePath, selectorOf } from '../../../kube/discovery.js';
import { jobLabels, runnerLabels } from '../../../workload/manifests.js';
import type { Job } from '../../../workload/plan.js';
import { jobsBeside } from '../../../workload/waves.js';
import { deleteFromRun } from '../../deletion/garbage-collection.js';
import { beginIteration, reportFailedCalls, type JobContext, type JobType } from '../job-context.js';
import { Mix } from '../traffic/mix.js';
import { SENDERS, type Send, type Source } from '../traffic/requests.js';
import { resourceNames, subjectOf } from '../traffic/subject.js';
import { Targets } from '../traffic/targets.js';

/** A short stall near the end must not cost the last requests; a job that is far behind ends on time. */
const OVERRUN = { ms: 1000, share: 0.2 };
const TARGET_CHECK_MS = 50;

interface Entry extends Source {
  weight: number;
  send: Send;
  targets?: Targets;
  /** Turns that came while there was no target. */
  missed: number;
}

async function entriesOf(work: JobContext, client: KubeClient, lifetime: AbortSignal): Promise<Entry[]> {
  const { run, job } = work;
  const requests = job.requests.filter(({ weight }) => weight > 0);
  const subjects = await Promise.all(requests.map((request) => subjectOf(run, job, request)));
  const names = resourceNames(requests, subjects);
  const entries = requests.map(async (request, index): Promise<Entry> => {
    const { verb, weight } = request;
    const subject = subjects[index]!;
    if (verb === 'create') await run.record(subject.resource);
    const targets = verb === 'get' || verb === 'patch' ? new Targets(run, subject, verb === 'patch') : undefined;
    await targets?.follow(lifetime);
    const source = { work, request, subject, call: { verb, resource: names[index]! }, client, lifetime };
    return { ...source, weight, send: SENDERS[verb](source), targets, missed: 0 };
  });
  return Promise.all(entries);
}

function lackOfTargets({ work, request: { verb }, subject }: Entry): string {
  const { resource, namespace, labelSelector, fieldSelector } = subject;
  const selectors = [labelSelector, fieldSelector].filter(Boolean).join();
  return [
    `job ${work.job.name}: there is no ${resource.kind} to ${verb}`,
    namespace && `in namespace ${namespace}`,
    selectors && `with ${selectors}`,
    verb === 'patch' && 'among the objects that this run has made',
  ]
    .filter(Boolean)
    .join(' ');
}

/** A create job beside this one may be about to make them. */
async function untilAllHaveTargets({ run, job }: JobContext, entries: Entry[]): Promise<void> {
  const makers = jobsBeside(run.plan, job).filter(createsObjects);
  const hasDoneItsWork = (maker: Job) => run.report.job(maker).result.metricsEndTime !== undefined;
  const deadline = performance.now() + job.maxWaitTimeout;
  // The watch may be behind the job that has just ended.
  let patienceMs = makers.length > 0 ? 2000 : 0;
  for (let lacking; (lacking = entries.find(({ targets }) => targets && !targets.pick()));) {
    if (makers.every(hasDoneItsWork)) patienceMs -= TARGET_CHECK_MS;
    if (patienceMs < 0 || performance.now() > deadline) throw new Failure('RequestsFailed', lackOfTargets(lacking));
    await sleep(TARGET_CHECK_MS, run.signal);
  }
}

/** Deletes what was created but, through a crash, a cancel or a lost answer, not deleted. */
async function sweep({ run, job, identity }: JobContext, entries: Entry[], signal?: AbortSignal): Promise<void> {
  const kinds = entries.filter(({ request }) => request.verb === 'create').map(({ subject }) => subject.resource.kind);
  const inventory = (run.result.inventory ?? []).filter(({ kind }) => kinds.includes(kind));
  const labelSelector = `${selectorOf({ ...jobLabels(job.name, identity), ...runnerLabels(identity) })},${LABEL.index}`;
  if (kinds.length > 0)
    await deleteFromRun(run, [job], { labelSelector, inventory, wait: job.waitForDeletion, signal });
}

/** The server answers a list or a watch in a misspelt namespace with success, and with no work. */
async function warnOfMissingNamespaces({ run, job }: JobContext, entries: Entry[]): Promise<void> {
  const readers = entries.filter(({ request }) => request.verb === 'list' || request.verb === 'watch');
  for (const name of new Set(readers.flatMap(({ subject }) => subject.namespace ?? []))) {
    const lookUp = run.client.get(resourcePath(NAMESPACES, undefined, name), { signal: run.signal, retry: false });
    if (hasStatus(await lookUp.catch((error: unknown) => error), 404))
      run.report.warn(`job ${job.name}: it read in namespace ${name}, which does not exist`);
  }
}

async function sendMix(work: JobContext, entries: Entry[]): Promise<void> {
  const { run, job, load, report } = work;
  const { index, count } = run.runnerGroup;
  const doneMs = (report.result.completedSeconds ?? 0) * 1000;
  const leftMs = job.duration - doneMs;
  const ofAllRunners = Math.max(doneMs > 0 ? 0 : 1, Math.round((job.qps * leftMs) / 1000));
  let unsent = Math.ceil((ofAllRunners - index) / count);
  let turn = report.result.objects.expected * count + index;
  report.count('expected', unsent);
  const [mix, start] = [new Mix(entries), performance.now()];
  const elapsedMs = () => performance.now() - start;
  const mostOverrunning = unsent * OVERRUN.share;
  const hasTime = () => elapsedMs() < leftMs + (unsent <= Math.ceil(mostOverrunning) ? OVERRUN.ms : 0);
  for (; unsent > 0 && hasTime(); unsent--, turn += count) {
    const [entry, ownTurn] = [mix.next(), turn];
    // Picked when the turn has come, or a slow pace would aim at objects long gone.
    const spare = entry.targets?.pick();
    if (entry.targets && !spare) {
      entry.missed++;
      report.count('expected', -1);
      await load.skip();
    } else await load.send(entry.call, (signal) => entry.send(signal, ownTurn, entry.targets?.pick() ?? spare));
    report.set({ completedSeconds: Math.round(doneMs + Math.min(elapsedMs(), leftMs)) / 1000 });
  }
  report.count('expected', -unsent);
  await load.pause(leftMs - elapsedMs());
  report.set({ completedSeconds: job.duration / 1000 });
  await load.rest();
}

async function perform(work: JobContext): Promise<void> {
  const { run, job, load, hooks } = work;
  // Large answers must not hold up the calls and watches of other jobs.
  const client = run.client.apart();
  load.alsoThrough(client);
  const lifetime = childController(run.signal);
  let entries: Entry[] = [];
  try {
    entries = await entriesOf(work, client, lifetime.signal);
    if (work.resumed) await sweep(work, entries, run.signal);
    if (!work.report.result.completedSeconds) await untilAllHaveTargets(work, entries);
    await beginIteration(work, 0);
    run.report.announce(`job ${job.name}: sending traffic`);
    await sendMix(work, entries);
  } finally {
    await load.end();
    lifetime.abort();
    client.close();
    await run.attempt(() => sweep(work, entries), job);
  }
  for (const entry of entries)
    if (entry.missed > 0) run.report.warn(`${lackOfTargets(entry)} any more; ${entry.missed} requests were left out`);
  await warnOfMissingNamespaces(work, entries);
  reportFailedCalls(work);
  await run.barrier(`acted/${job.name}`);
  await hooks.fire(job, 'afterJobExecution');
}

export const jobType: JobType = { perform };
