import { LABEL } from '../../../api/labels.js';
import { keyOf, type ObjectMeta } from '../../../api/resource.js';
import type { ApiResource } from '../../../kube/discovery.js';
import { slotOf } from '../../../workload/manifests.js';
import { untilGone } from '../../deletion/wait-until-gone.js';
import { deleteListed } from '../../deletion/delete-by-label.js';
import { placeOf, type Creator } from './creator.js';
import type { JobContext } from '../job-context.js';

// Counts a create job's objects in the cluster against those that it sent.

type Twin = { resource: ApiResource; metadata: ObjectMeta };

const kindIn = (place: string) => place.split('/')[0]!;

/** The kinds of which a wait has just seen every object. */
function provenKinds({ wanted, inDoubt, selfRemoving }: Creator, seen?: Map<string, number>): Set<string> {
  if (!seen || inDoubt || selfRemoving.size > 0) return new Set();
  const totals = new Map<string, number>();
  for (const [key, count] of wanted) totals.set(kindIn(key), (totals.get(kindIn(key)) ?? 0) + count);
  return new Set([...totals.keys()].filter((kind) => totals.get(kind) === seen.get(kind)));
}

async function census(creator: Creator, proven: Set<string>) {
  const found = new Map([...creator.wanted].filter(([key]) => proven.has(kindIn(key))));
  const unproven = [...creator.resources.values()].filter(({ kind }) => !proven.has(kind));
  const places = new Set<string>();
  const twins = new Map<string, Twin[]>();
  const slots = new Set<string>();
  for await (const { resource, metadata } of creator.listOwn(unproven)) {
    const key = placeOf(resource.kind, metadata.labels![LABEL.index]!);
    if (!creator.wanted.has(key)) continue;
    found.set(key, (found.get(key) ?? 0) + 1);
    if (creator.selfRemoving.has(key)) slots.add(slotOf(metadata));
    if (!creator.inDoubt) continue;
    const place = placeOf(resource.kind, slotOf(metadata));
    if (places.has(place)) twins.set(key, [...(twins.get(key) ?? []), { resource, metadata }]);
    places.add(place);
  }
  return { found, twins, slots };
}

/** Counts the job's objects. One with a generated or random name that a crash or a lost answer has doubled is deleted. */
export async function verify(
  { run, job, report }: JobContext,
  creator: Creator,
  seen?: Map<string, number>,
): Promise<void> {
  if (!job.verifyObjects && !creator.inDoubt) return;
  run.report.announce(`job ${job.name}: verifying`);
  const { client, signal } = run;
  const { found, twins, slots } = await census(creator, provenKinds(creator, seen));
  for (const [key, wanted] of creator.wanted) {
    let count = found.get(key) ?? 0;
    for (const { resource, metadata } of (twins.get(key) ?? []).slice(0, Math.max(0, count - wanted))) {
      run.log.warn(`deleting ${resource.kind} ${keyOf(metadata)}, which was created twice`);
      await deleteListed(client, resource, metadata, signal);
      const where = { namespace: metadata.namespace, fieldSelector: `metadata.name=${metadata.name}`, signal };
      await untilGone(client, resource, new Set([metadata.uid!]), where);
      count--;
    }
    if (!job.verifyObjects) continue;
    const [kind, index] = key.split('/');
    if (count < wanted) count += (await creator.selfRemoving.get(key)?.countGone(index!, slots, wanted - count)) ?? 0;
    if (count === wanted) continue;
    const message = `job ${job.name}: found ${count} of ${wanted} ${kind} objects with index ${index}`;
    if (job.errorOnVerify) report.addProblem({ reason: 'VerificationFailed', message });
    else run.report.warn(message);
  }
}
