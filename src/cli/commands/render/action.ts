import { pipeline } from 'node:stream/promises';
import { stringify } from 'yaml';
import { createsObjects } from '../../../api/job-types.js';
import type { KubeObject } from '../../../api/resource.js';
import { checkPlan } from '../../../engine/checks/preflight.js';
import { groupsOf, Manifests, namespaceOf, type Identity } from '../../../workload/manifests.js';
import { toJson } from '../../../workload/object-yaml.js';
import type { Job } from '../../../workload/plan.js';
import { valueAt } from '../../../workload/stamp.js';
import { stepSizes } from '../../../workload/steps.js';
import { accessFor, identityOf, planFor } from '../../input/config-source.js';
import type { RenderFlags } from './command.js';

/** With no cluster to ask, a kind counts as namespaced unless it is one of these or its CRD says otherwise. */
const CLUSTER_SCOPED =
  /^(Cluster.*|Namespace|Node|PersistentVolume|CustomResourceDefinition|APIService|CSIDriver|CSINode|VolumeAttachment|FlowSchema|PriorityLevelConfiguration|CertificateSigningRequest|ServiceCIDR|IPAddress|ResourceSlice|.*WebhookConfiguration|.*AdmissionPolicy(Binding)?|(Storage|Priority|Runtime|Ingress|Gateway|Device|VolumeSnapshot|VolumeAttributes)Class)$/;

function* objectsOf(job: Job, identity: Identity, scopes: Map<unknown, unknown>): Generator<KubeObject> {
  const manifests = new Manifests(job, identity);
  const passes = stepSizes(job).flatMap((iterations) => groupsOf(job).map((objects) => ({ iterations, objects })));
  for (const { iterations, objects } of passes) {
    for (let iteration = 0; iteration < iterations; iteration++) {
      for (const { body } of manifests.ofIteration(objects, iteration)) {
        if (body.kind === 'CustomResourceDefinition')
          scopes.set(valueAt(body, ['spec', 'names', 'kind']), body.spec?.scope);
        const isClusterScoped = scopes.has(body.kind)
          ? scopes.get(body.kind) === 'Cluster'
          : CLUSTER_SCOPED.test(body.kind);
        if (isClusterScoped) delete body.metadata.namespace;
        else if (job.namespace) body.metadata.namespace ||= namespaceOf(job, iteration);
        yield body;
      }
    }
  }
}

export async function render(flags: RenderFlags): Promise<void> {
  const identity = identityOf(flags);
  const plan = await planFor(flags, await accessFor(flags), identity, { measuresNothing: true });
  await checkPlan(plan, identity);
  for (const warning of plan.warnings) console.error(`burner: warning: ${warning}`);
  const scopes = new Map<unknown, unknown>();
  const asYaml = (object: KubeObject) =>
    `---\n${stringify(object, { version: '1.1', lineWidth: 0, aliasDuplicateObjects: false })}`;
  function* texts() {
    for (const job of plan.jobs.filter(createsObjects)) {
      for (const object of objectsOf(job, identity, scopes))
        yield flags.output === 'jsonl' ? `${toJson(object)}\n` : asYaml(object);
    }
  }
  await pipeline(texts(), process.stdout, { end: false }).catch((error: NodeJS.ErrnoException) => {
    // `head` has seen enough.
    if (error.code !== 'EPIPE') throw error;
  });
}
