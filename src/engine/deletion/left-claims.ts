import { LABEL } from '../../api/labels.js';
import type { KubeObject, ObjectMeta } from '../../api/resource.js';
import { CLAIMS, selectorOf, STATEFUL_SETS } from '../../kube/discovery.js';
import { slotOf } from '../../workload/manifests.js';
import type { Run } from '../run/run.js';

// A StatefulSet's claims have no owner, so they outlive it. They do carry its selector's labels, and so the run's.

export const leavesClaims = ({ kind, spec }: KubeObject) =>
  kind === STATEFUL_SETS.kind && Array.isArray(spec?.volumeClaimTemplates) && spec.volumeClaimTemplates.length > 0;

export async function mayDeleteClaims({ permissions }: Run, namespace: string | undefined): Promise<boolean> {
  const answers = ['list', 'watch', 'delete'].map((verb) => permissions.allows(verb, CLAIMS, namespace));
  return (await Promise.all(answers)).every(Boolean);
}

/** The same for a StatefulSet and its claims. */
export const originOf = (metadata: ObjectMeta) =>
  `${metadata.labels?.[LABEL.runId]}/${metadata.labels?.[LABEL.job]}/${slotOf(metadata)}`;

/** Looks at StatefulSets before they are deleted. The result names the claims of those that this run has made. */
export async function claimsOf(run: Run, sets: ObjectMeta[]): Promise<Set<string>> {
  const uids = new Set(sets.map(({ uid }) => uid));
  const origins = new Set<string>();
  for await (const metadata of run.list(STATEFUL_SETS, selectorOf({ [LABEL.uuid]: run.env.identity.uuid })))
    if (uids.has(metadata.uid)) origins.add(originOf(metadata));
  return origins;
}
