import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:https';
import { json } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { eventually } from '../../dev/processes/eventually.js';

const PATH = '/apis/admissionregistration.k8s.io/v1/validatingwebhookconfigurations';

/** A webhook that admits each new pod and ConfigMap with the label `slow`, after `delayMs`. Gives a function that removes it. */
export async function startSlowWebhook(cluster, name, delayMs) {
  const { cert, key } = await cluster.authority.issue({ user: name, hosts: ['127.0.0.1'] });
  let calls = 0;
  const server = createServer({ cert: readFileSync(cert), key: readFileSync(key) }, async (incoming, outgoing) => {
    const { apiVersion, kind, request } = await json(incoming);
    if (calls++ > 0) await sleep(delayMs);
    outgoing.setHeader('content-type', 'application/json');
    outgoing.end(JSON.stringify({ apiVersion, kind, response: { uid: request.uid, allowed: true } }));
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const webhook = {
    name,
    clientConfig: {
      url: `https://127.0.0.1:${server.address().port}`,
      caBundle: readFileSync(cluster.authority.cert, 'base64'),
    },
    rules: [{ apiGroups: [''], apiVersions: ['v1'], operations: ['CREATE'], resources: ['pods', 'configmaps'] }],
    objectSelector: { matchExpressions: [{ key: 'slow', operator: 'Exists' }] },
    admissionReviewVersions: ['v1'],
    sideEffects: 'None',
  };
  await cluster.request('POST', PATH, { metadata: { name }, webhooks: [webhook] });
  const trial = { metadata: { name: 'trial', labels: { slow: 'yes' } } };
  await eventually(() =>
    cluster.request('POST', '/api/v1/namespaces/default/configmaps?dryRun=All', trial).then(() => calls),
  );
  return async () => {
    await cluster.request('DELETE', `${PATH}/${name}`);
    server.close().closeAllConnections();
  };
}
