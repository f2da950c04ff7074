import { getEventListeners } from 'node:events';
import { closeFence, createFence, extendFence, moment } from '#src/kube/fence.js';
import { expect } from 'chai';
import { PATCH_TYPES } from '#src/kube/client.js';
import { sharedCluster } from '../../dev/cluster/cluster.js';
import { eventually } from '../../dev/processes/eventually.js';
import { startFaultProxy } from '../tools/fault-proxy.js';
import { freePort } from '../../dev/processes/free-port.js';
import { clientFor, failureOf, newNamespace } from './setup.js';

const any = () => true;
const named = (name, data) => ({ apiVersion: 'v1', kind: 'ConfigMap', metadata: { name }, data });

for (const http2 of [true, false]) {
  describe(`KubeClient over ${http2 ? 'HTTP/2' : 'HTTP/1.1'}`, () => {
    let cluster, proxy, client, path, attempts;

    beforeEach(async () => {
      cluster = await sharedCluster();
      proxy = await startFaultProxy(cluster, { http2 });
      attempts = [];
      client = await clientFor(proxy.kubeconfig, { onAttempt: ({ status }) => attempts.push(status) });
      path = `/api/v1/namespaces/${await newNamespace(cluster)}/configmaps`;
    });

    afterEach(() => {
      client.close();
      proxy.stop();
    });

    it('creates, patches, applies, reads and deletes', async () => {
      const large = 'é☃'.repeat(100_000);
      expect(await client.create(path, named('a', { large }), { discardBody: true })).to.equal(undefined);
      await client.patch(`${path}/a`, { data: { patched: '1' } });
      await client.apply(`${path}/a`, named('a', { applied: '2' }));
      expect((await client.get(`${path}/a`)).data).to.deep.equal({ large, patched: '1', applied: '2' });
      expect(await client.delete(`${path}/a`, { body: { propagationPolicy: 'Background' } })).to.be.an('object');
      expect([await client.getOrUndefined(`${path}/a`), await client.delete(`${path}/a`)]).to.eql([
        undefined,
        undefined,
      ]);
      expect(await client.get('/readyz')).to.equal('ok');
    });

    it("fails a 422 at once, with the server's message", async () => {
      const error = await failureOf(client.create(path, named('Not_Valid')));
      expect(error).to.include({ status: 422, statusReason: 'Invalid', ambiguous: false });
      expect(error.message).to.include('RFC 1123');
      expect(attempts).to.deep.equal([422]);
    });

    it('waits as long as a 429 asks, also for a POST', async () => {
      proxy.inject(any, { status: 429, headers: { 'retry-after': '1' } });
      await client.create(path, named('a'));
      expect(attempts).to.deep.equal([429, 201]);
      expect(proxy.requests[1].at - proxy.requests[0].at).to.be.at.least(990);
    });

    it('takes a 403 for final, except from a server that has just come back', async () => {
      proxy.inject(any, { status: 403 });
      expect((await failureOf(client.get(path))).status).to.equal(403);
      proxy.inject(any, { reset: true });
      proxy.inject(any, { status: 403 });
      expect((await client.get(path)).kind).to.equal('ConfigMapList');
    });

    it('takes a 403 for final after it has hung up on a watch', async () => {
      const hangUp = new AbortController();
      const watch = { method: 'GET', path: `${path}?watch=true`, headers: {}, streaming: true, timeoutMs: 60_000 };
      await failureOf(client.transport.send({ ...watch, signal: hangUp.signal, onOpen: () => hangUp.abort() }));
      await client.get(path);
      proxy.inject(any, { status: 403 });
      expect((await failureOf(client.get(path))).status).to.equal(403);
    });

    it('repeats a read after a reset, a 503 and a 500', async () => {
      for (const fault of [{ reset: true }, { status: 503 }, { status: 500 }]) proxy.inject(any, fault);
      expect((await client.get(path)).kind).to.equal('ConfigMapList');
      expect(attempts).to.deep.equal([0, 503, 500, 200]);
    });

    for (const fault of [{ reset: true }, { status: 504 }]) {
      it(`never repeats a POST or JSON patch that may have landed: ${JSON.stringify(fault)}`, async () => {
        proxy.inject(any, { ...fault, landed: true }, 2);
        const created = await failureOf(client.create(path, { metadata: { generateName: 'g-', labels: { g: '' } } }));
        const { items } = await cluster.request('GET', `${path}?labelSelector=g`);
        const patch = [{ op: 'add', path: '/data', value: {} }];
        const options = { contentType: PATCH_TYPES.json };
        const patched = await failureOf(client.patch(`${path}/${items[0].metadata.name}`, patch, options));
        expect([created.ambiguous, patched.ambiguous, items.length, proxy.requests.length]).to.eql([true, true, 1, 2]);
      });
    }

    it('times out on a server that does not answer', async () => {
      const impatient = await clientFor(proxy.kubeconfig, { requestTimeoutMs: 200 });
      proxy.inject(any, { delayMs: 5000, status: 500 });
      const error = await failureOf(impatient.create(path, named('a'))).finally(() => impatient.close());
      expect(error).to.include({ status: 0, ambiguous: true });
      expect(error.message).to.include('timed out');
    });

    it('carries more requests than one connection takes, with one listener on their signal', async () => {
      const controller = new AbortController();
      const { signal } = controller;
      await Promise.all(Array.from({ length: 150 }, () => client.get('/version', { signal })));
      proxy.inject(any, { delayMs: 60_000, status: 500 }, 150);
      const held = Array.from({ length: 150 }, () => failureOf(client.get('/version', { signal })));
      await eventually(() => proxy.requests.length === 300);
      expect(getEventListeners(signal, 'abort')).to.have.length(1);
      if (http2) expect(proxy.openConnections).to.equal(2);
      controller.abort(new Error('enough'));
      expect(new Set(await Promise.all(held))).to.deep.equal(new Set([signal.reason]));
      client.close();
      await eventually(() => proxy.openConnections === 0);
    });

    it('sends nothing once the lease is lost, not even a retry', async () => {
      const fence = createFence();
      const fenced = await clientFor(proxy.kubeconfig, { fence, onAttempt: () => closeFence(fence) });
      proxy.inject(any, { status: 503 });
      expect((await failureOf(fenced.get(path)).finally(() => fenced.close())).reason).to.equal('Cancelled');
      expect(proxy.requests).to.have.length(1);
    });

    it('holds writes, but not reads, while the lease has run out', async () => {
      const fence = createFence();
      const fenced = await clientFor(proxy.kubeconfig, { fence });
      extendFence(fence, moment(), -1);
      const held = fenced.delete(`${path}/none`);
      await fenced.get(path);
      expect(proxy.requests.map(({ method }) => method)).to.eql(['GET']);
      extendFence(fence, moment(), 60_000);
      await held.finally(() => fenced.close());
      expect(proxy.requests.map(({ method }) => method)).to.eql(['GET', 'DELETE']);
    });
  });
}

describe('KubeClient', () => {
  it('acts as the impersonated account, and names what it may not do', async () => {
    const { kubeconfig } = await sharedCluster();
    const client = await clientFor(kubeconfig, { impersonate: 'system:serviceaccount:default:nobody' });
    const error = await failureOf(client.create('/api/v1/namespaces/default/secrets', {})).finally(() =>
      client.close(),
    );
    expect(error.reason).to.equal('Forbidden');
    expect(error.message).to.match(/default:nobody" cannot create resource "secrets"/);
  });

  it('gives up on an address where nothing listens, knowing that nothing landed', async () => {
    const server = `https://127.0.0.1:${await freePort()}`;
    const client = await clientFor((await sharedCluster()).writeKubeconfig({}, { server }), { retryForMs: 300 });
    const error = await failureOf(client.create('/api/v1/namespaces', {}));
    expect(error).to.include({ status: 0, ambiguous: false });
    expect(error.message).to.include('ECONNREFUSED');
  });
});
