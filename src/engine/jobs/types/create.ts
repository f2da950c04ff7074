import type { ObjectMeta } from '../../../api/resource.js';
import { NAMESPACES, selectorOf } from '../../../kube/discovery.js';
import { forEachConcurrently } from '../../../kube/in-flight.js';
import { groupsOf, jobLabels, namespaceOf, slotOf } from '../../../workload/manifests.js';
import type { PlannedObject } from '../../../workload/plan.js';
import { deleteFromRun } from '../../deletion/garbage-collection.js';
import { Pacer } from '../../pacing/pacer.js';
import { churn } from '../create/churn.js';
import { Creator, placeOf, type Fate } from '../create/creator.js';
import { beginIteration, reportFailedCalls, type JobContext, type JobType } from '../job-context.js';
import { verify } from '../create/verify.js';

/** What an interrupted run has made so far. A churn cycle may have been cut short, so deletions are seen through first. */
async function findExisting({ run, job, identity }: JobContext, creator: Creator): Promise<Map<string, ObjectMeta>> {
  const labelSelector = selectorOf(jobLabels(job.name, identity));
  await deleteFromRun(run, [job], {
    labelSelector,
    signal: run.signal,
    accepts: ({ deletionTimestamp }) => Boolean(deletionTimestamp),
  });
  const kinds = (run.result.inventory ?? []).map(({ apiVersion, kind }) =>
    run.discovery.resolveIfKnown(apiVersion, kind),
  );
  const resources = (await Promise.all(kinds)).filter((resource) => resource !== undefined);
  const existing = new Map<string, ObjectMeta>();
  for await (const { resource, metadata } of creator.listOwn(resources)) {
    existing.set(placeOf(resource.kind, slotOf(metadata)), { name: metadata.name, namespace: metadata.namespace });
  }
  return existing;
}

function* ownIterations({ iterations, share }: JobContext): Generator<number> {
  for (let iteration = 0; iteration < iterations; iteration++) if (share.has(iteration)) yield iteration;
}

async function preCreateNamespaces(work: JobContext, creator: Creator): Promise<void> {
  const { run, job } = work;
  run.report.announce(`job ${job.name}: creating namespaces`);
  const pacer = new Pacer({ qps: job.qps / run.runnerGroup.count, burst: job.burst });
  const names = new Set<string>();
  for (const iteration of ownIterations(work)) names.add(namespaceOf(job, iteration));
  await forEachConcurrently(names, 32, (name) => pacer.turn(run.signal).then(() => creator.namespaces.ensure(name)));
}

async function createGroup(
  work: JobContext,
  creator: Creator,
  objects: PlannedObject[],
  decide: Fate | undefined,
): Promise<void> {
  const { run, job, load, waiter } = work;
  const waitsEachTime = job.podWait && !job.waitWhenFinished && !run.plan.global.waitWhenFinished;
  let hasSent = false;
  const noting: Fate = (manifest, place) => {
    const fate = decide?.(manifest, place) ?? 'send';
    hasSent ||= fate === 'send';
    return fate;
  };
  run.report.announce(`job ${job.name}: creating`);
  for (const iteration of ownIterations(work)) {
    // A resumed run does not sit through the delays of what it finds done.
    if (hasSent) await load.pause(job.jobIterationDelay * run.runnerGroup.count);
    if (hasSent || !work.resumed) await beginIteration(work, iteration);
    await creator.createIteration(objects, iteration, noting);
    if (waitsEachTime && !waiter.isIdle) await load.rest().then(() => waiter.untilReady());
  }
  await load.rest();
}

async function endGroup(work: JobContext, creator: Creator, objects: PlannedObject[], position: number): Promise<void> {
  const { run, job, load, report, identity } = work;
  const isRepeat = position < (report.result.completedGroups ?? 0);
  const longest = (pause: 'pauseBeforeGC' | 'pauseAfterGC') =>
    isRepeat ? 0 : Math.max(...objects.map(({ group }) => group[pause]));
  await run.barrier(`group/${job.name}/${identity.runId}/${position}`);
  await load.pause(longest('pauseBeforeGC'));
  if (!objects.some(({ group }) => group.gc)) return;
  report.set({ completedGroups: Math.max(report.result.completedGroups ?? 0, position + 1) });
  await run.checkpoint();
  run.report.announce(`job ${job.name}: deleting group ${objects[0]!.group.id}`);
  await deleteFromRun(run, [job], {
    labelSelector: selectorOf(creator.labels),
    accepts: (metadata) => objects.some((object) => object.group.gc && object === creator.manifests.sourceOf(metadata)),
    wait: job.waitForDeletion,
    signal: run.signal,
  });
  await load.pause(longest('pauseAfterGC'));
}

async function perform(work: JobContext): Promise<void> {
  const { run, job, waiter, hooks, report } = work;
  const creator = new Creator(work);
  const existing = work.resumed ? await findExisting(work, creator) : undefined;
  const groups = groupsOf(job);
  const isGrouped = job.objects.some(({ group }) => group.id > 0 || group.gc || group.pauseBeforeGC > 0);
  const mayMakeNamespaces = job.namespace && run.result.inventory?.some(({ kind }) => kind === NAMESPACES.kind);
  if (job.preCreateNamespaces && mayMakeNamespaces) await preCreateNamespaces(work, creator);
  let seen: Map<string, number> | undefined;
  for (const [position, objects] of groups.entries()) {
    const wasDeleted = position < (report.result.completedGroups ?? 0);
    const decide: Fate = ({ source }, place) =>
      wasDeleted && source.group.gc ? 'skip' : (existing?.get(place) ?? 'send');
    await createGroup(work, creator, objects, existing && decide);
    const waits = isGrouped || job.incrementalLoad || !run.plan.global.waitWhenFinished;
    if (waits && (job.waitWhenFinished || job.podWait) && !waiter.isIdle) {
      run.report.announce(`job ${job.name}: waiting for readiness`);
      seen = await waiter.settle();
    }
    if (isGrouped) await endGroup(work, creator, objects, position);
  }
  existing?.clear();
  await run.barrier(`created/${job.name}/${work.identity.runId}`);
  await hooks.fire(job, 'afterJobExecution');
  await churn(work, creator);
  reportFailedCalls(work);
  const isAsSeen = !isGrouped && !job.churnConfig && job.hooks.length === 0;
  await verify(work, creator, isAsSeen ? seen : undefined);
}

export const jobType: JobType = { perform };
