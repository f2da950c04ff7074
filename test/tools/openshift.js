import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:https';
import { json } from 'node:stream/consumers';
import { eventually } from '../../dev/processes/eventually.js';
import { installKind } from './custom-kind.js';

// A stand-in for OpenShift's admission of pods under the restricted-v2 SCC. Its rules and messages are those of
// sccadmission in openshift/apiserver-library-go.

const WEBHOOKS = '/apis/admissionregistration.k8s.io/v1/mutatingwebhookconfigurations';
const UID_RANGE = 'openshift.io/sa.scc.uid-range';
const SIZE = 10_000;
export const FIRST_UID = 1_000_650_000;
export const WITH_UID_RANGE = { [UID_RANGE]: `${FIRST_UID}/${SIZE}` };

const containersOf = (spec) =>
  ['initContainers', 'containers', 'ephemeralContainers'].flatMap((key) => spec[key] ?? []);

function faultOf(spec) {
  const { fsGroup = FIRST_UID, runAsUser: podUser = FIRST_UID } = spec.securityContext ?? {};
  if (spec.hostNetwork || spec.volumes?.some(({ hostPath }) => hostPath)) return 'the host is not allowed to be used';
  if (fsGroup !== FIRST_UID) return `${fsGroup} is not an allowed group`;
  const users = containersOf(spec).map(({ securityContext }) => securityContext?.runAsUser ?? podUser);
  const foreign = users.find((uid) => uid < FIRST_UID || uid >= FIRST_UID + SIZE);
  if (foreign !== undefined)
    return `Invalid value: ${foreign}: must be in the ranges: [${FIRST_UID}, ${FIRST_UID + SIZE - 1}]`;
}

async function mayUsePrivileged(cluster, namespace, account) {
  const resourceAttributes = {
    namespace,
    verb: 'use',
    group: 'security.openshift.io',
    resource: 'securitycontextconstraints',
    name: 'privileged',
  };
  const spec = { user: `system:serviceaccount:${namespace}:${account}`, resourceAttributes };
  return (await cluster.request('POST', '/apis/authorization.k8s.io/v1/subjectaccessreviews', { spec })).status.allowed;
}

async function admit(cluster, { namespace, operation, dryRun, object: { spec } }) {
  const refusal = (message) => ({ allowed: false, status: { code: 403, message } });
  const path = `/api/v1/namespaces/${namespace}`;
  if (!(await cluster.request('GET', path)).metadata.annotations?.[UID_RANGE]) {
    // The controller that gives a namespace its range is always just too late for the first pod.
    if (!dryRun) await cluster.request('PATCH', path, { metadata: { annotations: WITH_UID_RANGE } });
    return refusal(`error fetching namespace "${namespace}": unable to find annotation ${UID_RANGE}`);
  }
  const fault = faultOf(spec);
  if (fault && (await mayUsePrivileged(cluster, namespace, spec.serviceAccountName))) return { allowed: true };
  if (fault) return refusal(`unable to validate against any security context constraint: ${fault}`);
  if (operation === 'CREATE') spec.securityContext = { fsGroup: FIRST_UID, ...spec.securityContext };
  for (const container of containersOf(spec))
    container.securityContext = { runAsUser: FIRST_UID, ...container.securityContext };
  const patch = Buffer.from(JSON.stringify([{ op: 'replace', path: '/spec', value: spec }])).toString('base64');
  return { allowed: true, patchType: 'JSONPatch', patch };
}

/** From now on every new pod of the cluster must pass. Gives a function that ends that. */
export async function startOpenShift(cluster) {
  await installKind(cluster, 'security.openshift.io/v1', 'SecurityContextConstraint');
  const { cert, key } = await cluster.authority.issue({ user: 'scc', hosts: ['127.0.0.1'] });
  const server = createServer({ cert: readFileSync(cert), key: readFileSync(key) }, async (incoming, outgoing) => {
    const { apiVersion, kind, request } = await json(incoming);
    const verdict = await admit(cluster, request).catch(({ message }) => ({ allowed: false, status: { message } }));
    outgoing.setHeader('content-type', 'application/json');
    outgoing.end(JSON.stringify({ apiVersion, kind, response: { uid: request.uid, ...verdict } }));
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const on = (operation, resource) => ({
    apiGroups: [''],
    apiVersions: ['v1'],
    operations: [operation],
    resources: [resource],
  });
  const webhook = {
    name: 'scc.openshift.test',
    clientConfig: {
      url: `https://127.0.0.1:${server.address().port}`,
      caBundle: readFileSync(cluster.authority.cert, 'base64'),
    },
    rules: [on('CREATE', 'pods'), on('UPDATE', 'pods/ephemeralcontainers')],
    admissionReviewVersions: ['v1'],
    sideEffects: 'NoneOnDryRun',
  };
  await cluster.request('POST', WEBHOOKS, { metadata: { name: 'scc' }, webhooks: [webhook] });
  const trial = { metadata: { name: 'trial' }, spec: { hostNetwork: true, containers: [{ name: 'a', image: 'a' }] } };
  await eventually(() =>
    cluster.request('POST', '/api/v1/namespaces/default/pods?dryRun=All', trial).then(
      () => false,
      ({ message }) => message.includes(webhook.name),
    ),
  );
  return async () => {
    await cluster.request('DELETE', `${WEBHOOKS}/scc`);
    await cluster.kubectl(['delete', 'crd', 'securitycontextconstraints.security.openshift.io']);
    server.close().closeAllConnections();
  };
}
