import { expect } from 'chai';
import { Discovery, NODES, PODS, resourcePath, selectorOf, UnknownKindError } from '#src/kube/discovery.js';
import { sharedCluster } from '../../dev/cluster/cluster.js';
import { installKind } from '../tools/custom-kind.js';
import { eventually } from '../../dev/processes/eventually.js';
import { startFaultProxy } from '../tools/fault-proxy.js';
import { clientFor, failureOf } from './setup.js';

describe('discovery', () => {
  let cluster, proxy, client, discovery;

  beforeEach(async () => {
    cluster = await sharedCluster();
    proxy = await startFaultProxy(cluster);
    client = await clientFor(proxy.kubeconfig);
    discovery = new Discovery(client);
  });

  afterEach(() => {
    client.close();
    proxy.stop();
  });

  it('asks once for many lookups', async () => {
    const found = await Promise.all(['Deployment', 'DaemonSet'].map((kind) => discovery.resolve('apps/v1', kind)));
    expect(found[0]).to.include({ plural: 'deployments', namespaced: true });
    expect((await discovery.resolve('apps/v1', 'StatefulSet')).verbs).to.include('watch');
    expect(proxy.requests).to.have.length(1);
  });

  it('finds a kind that was installed after a miss', async () => {
    expect(await failureOf(discovery.resolve('discovery.test/v1', 'Gadget'))).to.be.instanceOf(UnknownKindError);
    await installKind(cluster, 'discovery.test/v1', 'Gadget');
    expect((await discovery.resolve('discovery.test/v1', 'Gadget')).plural).to.equal('gadgets');
    await eventually(async () => expect((await discovery.findKind('Gadget')).apiVersion).to.equal('discovery.test/v1'));
  });

  it('prefers the core group and preferred versions, and passes over a group that is down', async () => {
    proxy.inject(({ path }) => path === '/apis/batch/v1', { status: 503 }, Infinity);
    expect((await discovery.findKind('Event')).apiVersion).to.equal('v1');
    expect((await discovery.findKind('Event', 'events.k8s.io')).apiVersion).to.equal('events.k8s.io/v1');
    const scalers = (await discovery.all()).filter(({ kind }) => kind === 'HorizontalPodAutoscaler');
    expect(scalers.map(({ apiVersion }) => apiVersion)).to.deep.equal(['autoscaling/v2']);
  });

  it('keeps names and labels from changing a path or a selector', () => {
    expect(resourcePath(PODS, 'a/b', 'c?d', 'log')).to.equal('/api/v1/namespaces/a%2Fb/pods/c%3Fd/log');
    expect(resourcePath(NODES, 'ignored', 'n')).to.equal('/api/v1/nodes/n');
    for (const name of ['', '..']) expect(() => resourcePath(PODS, 'a', name)).to.throw(/name/);
    expect(selectorOf({ 'a.io/b': 'c', d: '' })).to.equal('a.io/b=c,d=');
    expect(() => selectorOf({ a: 'b,c!=d' })).to.throw(/not a valid label/);
  });
});
