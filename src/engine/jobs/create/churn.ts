import { randomInt } from 'node:crypto';
import { LABEL } from '../../../api/labels.js';
import type { ObjectMeta } from '../../../api/resource.js';
import { CLAIMS, NAMESPACES, selectorOf, STATEFUL_SETS } from '../../../kube/discovery.js';
import { groupsOf, jobLabels, namespaceOf, slotOf } from '../../../workload/manifests.js';
import { deleteFromRun } from '../../deletion/garbage-collection.js';
import { timeNow } from '../../run/result-builder.js';
import { churnBlock } from '../../runners/share.js';
import { placeOf, type Creator } from './creator.js';
import type { JobContext } from '../job-context.js';
import { originOf } from '../../deletion/left-claims.js';

// Churn: deletes a share of a create job's objects and creates them again, cycle after cycle.

/** Which namespaces and objects go in one cycle. */
type Choice = (metadata: ObjectMeta, kind: string) => boolean;

const iterationOf = ({ labels }: ObjectMeta) => Number(labels?.[LABEL.iteration]);
const shareOf = (count: number, percent: number) => Math.min(count, Math.max(1, Math.floor((count * percent) / 100)));

/** A StatefulSet comes back with new claims, as it would in a new namespace. Deletion comes to the claims last. */
function withClaims(choice: Choice): Choice {
  const origins = new Set<string>();
  return (metadata, kind) => {
    const isChosen = choice(metadata, kind);
    if (isChosen && kind === STATEFUL_SETS.kind) origins.add(originOf(metadata));
    return isChosen || (kind === CLAIMS.kind && origins.has(originOf(metadata)));
  };
}

class Churn {
  /** The cycle in which an object was last made, since creation times have only whole seconds. */
  private readonly lastMade = new Map<string, number>();

  constructor(
    private readonly work: JobContext,
    private readonly creator: Creator,
    private readonly config: NonNullable<JobContext['job']['churnConfig']>,
  ) {}

  /** Deletes a share, creates exactly that again, and resolves to how many objects it was. */
  async cycle(number: number): Promise<number> {
    const { run, job, identity, load, waiter } = this.work;
    const accepts = withClaims(this.config.mode === 'objects' ? await this.oldestObjects() : this.rangeOfNamespaces());
    const removed = new Set<string>();
    const iterations = new Set<number>();
    const onDeleted = (metadata: ObjectMeta, kind: string) => {
      if (!this.isTemplated(metadata, kind)) return;
      removed.add(placeOf(kind, slotOf(metadata)));
      iterations.add(iterationOf(metadata));
    };
    const strategy = this.config.deletionStrategy ?? run.plan.global.deletionStrategy;
    const labelSelector = selectorOf(jobLabels(job.name, identity));
    await deleteFromRun(run, [job], { labelSelector, strategy, accepts, onDeleted, signal: run.signal });
    await load.pause(this.config.deleteDelay);
    this.creator.namespaces.forget();
    for (const objects of groupsOf(job)) {
      for (const iteration of [...iterations].sort((a, b) => a - b)) {
        await this.creator.createIteration(
          objects,
          iteration,
          (_, place) => (removed.has(place) ? 'send' : 'skip'),
          true,
        );
      }
      await load.rest();
      if (job.waitWhenFinished || job.podWait) await waiter.settle();
    }
    for (const place of removed) this.lastMade.set(place, number);
    return removed.size;
  }

  /** Not a child that has merely inherited the labels. */
  private isTemplated({ labels }: ObjectMeta, kind: string): boolean {
    return this.creator.wanted.has(placeOf(kind, labels?.[LABEL.index] ?? ''));
  }

  private mayChurn(metadata: ObjectMeta, kind: string): boolean {
    const source = this.isTemplated(metadata, kind) ? this.creator.manifests.sourceOf(metadata) : undefined;
    return source !== undefined && source.churn && !source.runOnce;
  }

  private rangeOfNamespaces(): Choice {
    const { job, iterations, share } = this.work;
    const block = job.namespacedIterations ? churnBlock(job) : iterations;
    const starts: number[] = [];
    for (let start = 0; start < iterations; start += block) if (share.has(start)) starts.push(start);
    const namespacesPerBlock = job.namespacedIterations ? block / job.iterationsPerNamespace : 1;
    const count = Math.ceil(shareOf(starts.length * namespacesPerBlock, this.config.percent) / namespacesPerBlock);
    const chosen = new Set(starts.splice(randomInt(starts.length - count + 1), count));
    const namespaces = new Set(
      [...chosen].flatMap((start) =>
        Array.from({ length: namespacesPerBlock }, (_, index) =>
          namespaceOf(job, start + index * job.iterationsPerNamespace),
        ),
      ),
    );
    return (metadata, kind) => {
      if (kind === NAMESPACES.kind && namespaces.has(metadata.name)) return true;
      return this.mayChurn(metadata, kind) && chosen.has(Math.floor(iterationOf(metadata) / block) * block);
    };
  }

  private async oldestObjects(): Promise<Choice> {
    const byTemplate = new Map<string, { uid: string; cycle: number; order: number }[]>();
    for await (const { resource, metadata } of this.creator.listOwn(this.creator.resources.values())) {
      if (
        !this.mayChurn(metadata, resource.kind) ||
        this.creator.manifests.sourceOf(metadata)!.repeatEveryNIterations > 1
      )
        continue;
      const key = placeOf(resource.kind, metadata.labels![LABEL.index]!);
      const cycle = this.lastMade.get(placeOf(resource.kind, slotOf(metadata))) ?? 0;
      if (!byTemplate.has(key)) byTemplate.set(key, []);
      byTemplate.get(key)!.push({
        uid: metadata.uid!,
        cycle,
        order: Date.parse(metadata.creationTimestamp!) + iterationOf(metadata) / 1e6,
      });
    }
    const chosen = new Set<string | undefined>();
    for (const objects of byTemplate.values()) {
      objects.sort((a, b) => a.cycle - b.cycle || a.order - b.order);
      for (const { uid } of objects.slice(0, shareOf(objects.length, this.config.percent))) chosen.add(uid);
    }
    return ({ uid }) => chosen.has(uid);
  }
}

export async function churn(work: JobContext, creator: Creator): Promise<void> {
  const { run, job, report, load, hooks, identity } = work;
  const config = job.churnConfig;
  if (!config) return;
  await run.barrier(`churn/${job.name}/${identity.runId}`);
  await hooks.fire(job, 'beforeChurn');
  // Each step of an incremental load churns anew.
  const { churn: earlier } = report.result;
  let progress =
    earlier && !(earlier.endTime && job.incrementalLoad) ? earlier : { cycles: 0, objects: 0, startTime: timeNow() };
  report.set({ churn: progress });
  const deadline = Date.parse(progress.startTime) + (config.duration || Infinity);
  const isOver = () => progress.cycles >= (config.cycles || Infinity) || Date.now() >= deadline;
  const cycles = new Churn(work, creator, config);
  work.setChurning(true);
  load.countsSuccess = false;
  while (!isOver()) {
    run.report.announce(`job ${job.name}: churn cycle ${progress.cycles + 1}`);
    const objects = await cycles.cycle(progress.cycles + 1);
    if (objects === 0) {
      run.report.warn(`job ${job.name}: there is nothing to churn`);
      break;
    }
    progress = { ...progress, cycles: progress.cycles + 1, objects: progress.objects + objects };
    report.set({ churn: progress });
    run.emit('churn_cycle', `${job.name}/${identity.runId}/${progress.cycles}`, {
      job_name: job.name,
      cycle: String(progress.cycles),
    });
    if (!isOver()) await load.pause(Math.min(config.delay, deadline - Date.now()));
  }
  report.set({ churn: { endTime: timeNow(), ...progress } });
  work.setChurning(false);
  await run.barrier(`churned/${job.name}/${identity.runId}`);
  await hooks.fire(job, 'afterChurn');
}
