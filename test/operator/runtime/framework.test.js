import { expect } from 'chai';
import { closeFence } from '#src/kube/fence.js';
import { conditionsOf, ready, stalled } from '#src/operator/runtime/conditions.js';
import { sharedCluster } from '../../../dev/cluster/cluster.js';
import { eventually } from '../../../dev/processes/eventually.js';
import { runnerNamespace } from '../../tools/operator.js';
import { eventSink, operatorWith, sinkPath } from '../in-process.js';

const NAMESPACE = 'framework';

describe('what a controller is given', () => {
  let cluster, operator, seen, sink, path;
  let made = 0;
  const stored = () => cluster.request('GET', path);
  const relabel = (labels) => cluster.request('PATCH', path, { metadata: { labels } });

  before(async () => {
    cluster = await sharedCluster();
    await runnerNamespace(cluster, NAMESPACE, []);
  });
  beforeEach(async () => {
    seen = new Map();
    const controller = { reconcile: async (key, object) => seen.set(key, object), stop: async () => {} };
    operator = await operatorWith(cluster, { EventSink: () => controller });
    sink = await cluster.request('POST', sinkPath(NAMESPACE), eventSink(NAMESPACE, `sink-${made++}`));
    path = sinkPath(NAMESPACE, sink.metadata.name);
  });
  afterEach(async () => {
    await operator.shutDown();
    await cluster.request('DELETE', sinkPath(NAMESPACE));
  });

  it('reconciles on a change, and with no object once it is gone', async () => {
    const key = `${NAMESPACE}/${sink.metadata.name}`;
    await relabel({ a: 'b' });
    await eventually(() => seen.get(key).metadata.labels.a === 'b');
    await cluster.request('DELETE', path);
    await eventually(() => seen.get(key) === undefined);
  });

  it('writes a status through a conflict, and not again while it is unchanged', async () => {
    await relabel({ a: 'b' });
    const status = { url: 'one', observedGeneration: 1, conditions: undefined };
    const written = await operator.writeStatus(sink, status);
    expect((await stored()).status.url).to.equal('one');
    closeFence(operator.fence);
    expect((await operator.writeStatus(written, status)).status.url).to.equal('one');
    const refusal = await operator.writeStatus(written, { url: 'two' }).catch((error) => error.message);
    expect(refusal).to.include('no longer holds the leader lease');
  });

  it('with ifUnchanged refuses a stale write, unless that very write has landed', async () => {
    const write = (url) => operator.writeStatus(sink, { url, observedGeneration: 1 }, { ifUnchanged: true });
    await write('one');
    expect((await write('one')).status.url).to.equal('one');
    expect(await write('two').catch((error) => error.status)).to.equal(409);
  });

  it('never writes to a namesake of a deleted object', async () => {
    await cluster.request('DELETE', path);
    expect(await operator.writeStatus(sink, { url: 'old' })).to.equal(undefined);
    await cluster.request('POST', sinkPath(NAMESPACE), eventSink(NAMESPACE, sink.metadata.name));
    expect(await operator.writeStatus(sink, { url: 'old' })).to.equal(undefined);
    expect((await stored()).status).to.deep.equal({ observedGeneration: -1 });
  });

  it("changes its own finalizer and keeps another's", async () => {
    const jobs = `/apis/burner-operator.io/v1alpha1/namespaces/${NAMESPACE}/burnerjobs`;
    const spec = { suspend: true, config: 'c.yml', files: { 'c.yml': '' } };
    const stale = await cluster.request('POST', jobs, { ...eventSink(NAMESPACE, 'held', spec), kind: 'BurnerJob' });
    await cluster.request('PATCH', `${jobs}/held`, { metadata: { finalizers: ['other.test/keep'] } });
    const held = await operator.addFinalizer(stale, 'ours.test/clean');
    expect(held.metadata.finalizers).to.deep.equal(['other.test/keep', 'ours.test/clean']);
    await cluster.request('DELETE', `${jobs}/held`);
    const released = await operator.removeFinalizer(held, 'ours.test/clean');
    expect(released.metadata.finalizers).to.deep.equal(['other.test/keep']);
    expect(await operator.removeFinalizer(released, 'other.test/keep')).to.equal(undefined);
  });

  it('counts a repeated Event', async () => {
    for (let time = 0; time < 2; time++) {
      operator.recorder.record(sink, 'Warning', 'Again', 'once more');
      await operator.recorder.flush();
    }
    const { items } = await cluster.get('events', '-n', NAMESPACE, '--field-selector=reason=Again');
    expect(items.map(({ count, involvedObject }) => [count, involvedObject.uid])).to.deep.equal([
      [2, sink.metadata.uid],
    ]);
  });

  it('records an Event on a cluster-scoped object', async () => {
    operator.recorder.record(
      { apiVersion: 'v1', kind: 'Namespace', metadata: { name: NAMESPACE } },
      'Normal',
      'Wide',
      'x',
    );
    await operator.recorder.flush();
    expect((await cluster.get('events', '-n', 'default', '--field-selector=reason=Wide')).items).to.have.length(1);
  });

  it("moves a condition's time only when its status changes", () => {
    const long = '2001-01-01T00:00:00Z';
    const object = {
      metadata: {},
      status: { conditions: [{ type: 'Ready', status: 'True', lastTransitionTime: long }] },
    };
    expect(conditionsOf(object, ready('Other', ''))[0].lastTransitionTime).to.equal(long);
    expect(conditionsOf(object, stalled('Broken', ''))[0].lastTransitionTime).not.to.equal(long);
  });
});
