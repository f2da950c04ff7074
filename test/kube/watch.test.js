import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { CONFIG_MAPS, knownResource } from '#src/kube/discovery.js';
import { listPages } from '#src/kube/list.js';
import { watch } from '#src/kube/watch.js';
import { sharedCluster, startCluster } from '../../dev/cluster/cluster.js';
import { eventually } from '../../dev/processes/eventually.js';
import { startFaultProxy } from '../tools/fault-proxy.js';
import { runnerNamespace } from '../tools/operator.js';
import { clientFor, failureOf, newNamespace } from './setup.js';

describe('list and watch', () => {
  let cluster, proxy, client, namespace, controller, events;

  const path = (name = '') => `/api/v1/namespaces/${namespace}/configmaps/${name}`;
  const create = (name, more) =>
    cluster.request('POST', path(), { metadata: { name, labels: { of: namespace } }, ...more });
  const isWatch = (request) => request.watch;
  const seen = (...expected) => eventually(() => expect(events).to.deep.equal(expected));
  const start = (options, resource = CONFIG_MAPS) =>
    watch(client, resource, {
      labelSelector: `of=${namespace}`,
      signal: controller.signal,
      onEvent: ({ type, object, fromList }) =>
        events.push(`${type} ${object.metadata.name}${fromList ? ' (list)' : ''}`),
      ...options,
    });

  beforeEach(async () => {
    cluster = await sharedCluster();
    proxy = await startFaultProxy(cluster);
    client = await clientFor(proxy.kubeconfig, { pingIntervalMs: 500 });
    [namespace, controller, events] = [await newNamespace(cluster), new AbortController(), []];
  });

  afterEach(async () => {
    controller.abort();
    client.close();
    await eventually(() => proxy.openConnections === 0);
    proxy.stop();
  });

  it('delivers what exists and then each change, on a connection of its own', async () => {
    await create('old');
    const { synced, done } = start();
    await synced;
    expect(events).to.deep.equal(['ADDED old (list)']);
    await create('new', { data: { wide: '☃'.repeat(200_000) } });
    await cluster.request('PATCH', path('new'), { data: { a: '1' } });
    await cluster.request('DELETE', path('old'));
    await seen('ADDED old (list)', 'ADDED new', 'MODIFIED new', 'DELETED old');
    expect(new Set(proxy.requests.map(({ connection }) => connection)).size).to.equal(2);
    controller.abort();
    await done;
    await eventually(() => proxy.openWatches === 0);
  });

  const interruptions = {
    'a silent socket': () => proxy.silenceConnections(),
    'a reset': () => proxy.resetConnections(),
    'a 500 inside the stream': () => proxy.closeWatches(500),
    'a 500 and a 429 as status': () => {
      for (const status of [500, 429]) proxy.inject(isWatch, { status });
      proxy.closeWatches();
    },
  };
  for (const [name, interrupt] of Object.entries(interruptions)) {
    it(`goes on from where it was after ${name}`, async () => {
      await start().synced;
      await create('before');
      await seen('ADDED before');
      interrupt();
      await create('during');
      await seen('ADDED before', 'ADDED during');
      await create('after');
      await seen('ADDED before', 'ADDED during', 'ADDED after');
      await eventually(() => proxy.openWatches === 1 && proxy.openConnections <= 2);
    });
  }

  const expiries = {
    'inside the stream': () => proxy.closeWatches(410),
    'as status': () => {
      proxy.inject(isWatch, { status: 410 });
      proxy.closeWatches();
    },
  };
  for (const [name, expire] of Object.entries(expiries)) {
    it(`lists again after a 410 ${name}, and reports only what changed`, async () => {
      for (const each of ['changed', 'gone', 'remade', 'same']) await create(each);
      await start().synced;
      events.length = 0;
      proxy.stallWatches();
      await cluster.request('PATCH', path('changed'), { data: { a: '1' } });
      for (const each of ['gone', 'remade']) await cluster.request('DELETE', path(each));
      await create('remade');
      expire();
      await seen('MODIFIED changed (list)', 'DELETED remade (list)', 'ADDED remade (list)', 'DELETED gone (list)');
    });
  }

  it('backs off from a server that closes every watch at once', async () => {
    await start().synced;
    const watches = () => proxy.requests.filter(isWatch);
    await eventually(() => (proxy.closeWatches(), watches().length >= 6), { interval: 5 });
    expect(watches()[5].at - watches()[4].at).to.be.above(1000);
    await create('after');
    await seen('ADDED after');
  });

  it('picks up a rotated token', async () => {
    const tokenFile = join(cluster.directory, namespace);
    const account = `/api/v1/namespaces/${namespace}/serviceaccounts`;
    writeFileSync(tokenFile, cluster.token);
    client = await clientFor(proxy.writeKubeconfig({ tokenFile }));
    await start().synced;
    await runnerNamespace(cluster, namespace);
    writeFileSync(
      tokenFile,
      (await cluster.request('POST', `${account}/burner-runner/token`, { spec: {} })).status.token,
    );
    proxy.inject(({ headers }) => headers.authorization === `Bearer ${cluster.token}`, { status: 401 }, Infinity);
    proxy.closeWatches();
    await create('after');
    await seen('ADDED after');
  });

  it('catches up even with a stream that has stalled', async () => {
    await create('gone');
    const { synced, catchUp } = start({ metadataOnly: true });
    await synced;
    proxy.stallWatches();
    await create('late');
    await cluster.request('DELETE', path('gone'));
    await catchUp();
    expect(events).to.deep.equal(['ADDED gone (list)', 'ADDED late (list)', 'DELETED gone (list)']);
  });

  it('rejects on what waiting cannot mend', async () => {
    expect((await failureOf(start({}, knownResource('v1', 'Nothing', 'nothings')).synced)).status).to.equal(404);
    expect((await failureOf(start({ labelSelector: '= =' }).synced)).status).to.equal(400);
    const { synced, done } = start();
    await synced;
    proxy.inject(isWatch, { status: 403 });
    proxy.closeWatches();
    expect((await failureOf(done)).reason).to.equal('Forbidden');
  });

  it('falls back to single namespaces for an account that has only a Role', async () => {
    await runnerNamespace(cluster, namespace, undefined, { clusterWide: false });
    await create('old');
    client = await clientFor(proxy.kubeconfig, { impersonate: `system:serviceaccount:${namespace}:burner-runner` });
    expect((await failureOf(start().synced)).reason).to.equal('Forbidden');
    await start({ fallbackNamespaces: [namespace] }).synced;
    await create('new');
    await seen('ADDED old (list)', 'ADDED new');
    const pages = listPages(client, CONFIG_MAPS, { labelSelector: 'of', fallbackNamespaces: [namespace] });
    expect((await pages.next()).value.map(({ metadata }) => metadata.name)).to.deep.equal(['new', 'old']);
  });

  it('lists in pages, with or without the bodies', async () => {
    await Promise.all(Array.from({ length: 260 }, (_, index) => create(`c${index}`, { data: { a: '1' } })));
    const pages = [];
    for await (const page of listPages(client, CONFIG_MAPS, { namespace, labelSelector: 'of', metadataOnly: true }))
      pages.push(page);
    expect(pages).to.have.length(2);
    expect(new Set(pages.flat().map(({ metadata }) => metadata.name)).size).to.equal(260);
    expect(pages[0][0]).to.include({ kind: 'ConfigMap' }).and.not.to.have.property('data');
  });

  it('rides out a restart of the API server, as does a POST that could not be sent', async () => {
    cluster = await startCluster({ controllers: false });
    try {
      [client, namespace] = [await clientFor(cluster.kubeconfig), await newNamespace(cluster)];
      const errors = [];
      await start({ onError: (error) => errors.push(error) }).synced;
      await create('before');
      let sending;
      await cluster.restartApiServer(async () => {
        await eventually(() => errors.length > 1);
        sending = client.create(path(), { metadata: { name: 'during', labels: { of: namespace } } });
      });
      await sending;
      await eventually(() =>
        expect(events.map((event) => event.split(' (')[0])).to.eql(['ADDED before', 'ADDED during']),
      );
    } finally {
      await cluster.stop();
    }
  });
});
