import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { EventSinkController } from '#src/operator/event-sink/controller.js';
import { sharedCluster } from '../../../dev/cluster/cluster.js';
import { openSink, sinkAt } from '../../sink/sink-client.js';
import { eventually } from '../../../dev/processes/eventually.js';
import { freePort } from '../../../dev/processes/free-port.js';
import { runnerNamespace } from '../../tools/operator.js';
import { temporaryDirectory } from '../../../dev/processes/processes.js';
import { eventSink, operatorWith, sinkPath, tokenSecret } from '../in-process.js';

const NAMESPACE = 'local-sinks';
const conditionOf = ({ status }, type) => status.conditions.find((each) => each.type === type);

describe('EventSinks hosted by the operator', () => {
  let cluster, operator, dataDir;
  const start = async (settings) =>
    (operator = await operatorWith(cluster, { EventSink: (context) => new EventSinkController(context) }, settings));
  const settled = (name, reason = 'Listening') =>
    eventually(async () => {
      const sink = await cluster.request('GET', sinkPath(NAMESPACE, name));
      expect(conditionOf(sink, 'Ready')).to.include({ reason, observedGeneration: sink.metadata.generation });
      return { ...sink, ...sinkAt(sink.status.url) };
    });
  const create = async (name, spec, reason) => {
    await cluster.request('POST', sinkPath(NAMESPACE), eventSink(NAMESPACE, name, { port: await freePort(), ...spec }));
    return settled(name, reason);
  };
  const send = (sinkName, key, more) =>
    operator.events.send({ namespace: NAMESPACE, sinkName, key, labels: { key }, ...more });
  const hasLogged = (text) => eventually(() => operator.logged.some((line) => line.includes(text)));
  const keysIn = (events) => events.map(({ labels }) => labels.key);

  before(async () => {
    cluster = await sharedCluster();
    const rules = [{ apiGroups: [''], resources: ['secrets'], resourceNames: ['tokens'], verbs: ['get'] }];
    await runnerNamespace(cluster, NAMESPACE, rules, { clusterWide: false });
    await cluster.apply([
      tokenSecret(NAMESPACE, 'tokens', { post: 'post-secret\n', scrape: 'scrape-secret' }),
      tokenSecret(NAMESPACE, 'private', { post: 'private-secret' }),
    ]);
  });
  beforeEach(() => start({ sinks: 'local', dataDir: (dataDir = temporaryDirectory()) }));
  afterEach(async () => {
    await operator.shutDown();
    await cluster.request('DELETE', sinkPath(NAMESPACE));
  });

  it('keep their events and address through a change of spec and a restart, and go with their data', async () => {
    const first = await create('first');
    const second = await create('second', { port: first.spec.port });
    expect(first.url).to.equal(`http://127.0.0.1:${first.spec.port}`);
    expect(conditionOf(second, 'Ready').message).to.include('was not free');
    expect(conditionOf(second, 'Durable').status).to.equal('True');
    await second.post('key=kept');
    await cluster.request('PATCH', sinkPath(NAMESPACE, 'second'), { spec: { useExplicitTimestamps: true } });
    await settled('second');
    await operator.shutDown();
    await start({ sinks: 'local', dataDir });
    const [event] = await eventually(() => second.scrape());
    expect(event)
      .to.deep.include({ labels: { key: 'kept' } })
      .and.have.property('time');

    await cluster.request('DELETE', sinkPath(NAMESPACE, 'second'));
    await eventually(() => !readdirSync(join(dataDir, 'sinks')).includes(second.metadata.uid));
    expect(await second.post().catch((error) => error.message)).to.equal('fetch failed');
  });

  it('say what a restart loses when there is no data directory', async () => {
    await operator.shutDown();
    await start({ sinks: 'local' });
    const durable = conditionOf(await create('brief'), 'Durable');
    expect(durable.status).to.equal('False');
    expect(durable.message).to.include('loses the events not yet scraped');
  });

  it("get the operator's events in order and once each, though they come up late", async () => {
    const sent = ['a', 'b', 'a', 'c'].map((key, value) => send('late', key, { value }));
    await hasLogged('EventSink late does not exist');
    const sink = await create('late');
    await Promise.all(sent);
    expect(keysIn(await sink.scrape())).to.deep.equal(['a', 'b', 'c']);
    const refusal = await send('late', 'd', { labels: { 'not.valid': 'x' } }).catch((error) => error.message);
    expect(refusal).to.include('invalid name');
  });

  it('have only so many events waiting for them', async () => {
    for (let key = 0; key < 10_000; key++) send('absent', String(key));
    expect(await send('absent', 'one more').catch((error) => error.reason)).to.equal('LimitExceeded');
  });

  it("ask for their tokens, which the sender reads as its run's account", async () => {
    const auth = {
      postTokenSecretRef: { name: 'tokens', key: 'post' },
      scrapeTokenSecretRef: { name: 'tokens', key: 'scrape' },
    };
    const sink = await create('guarded', { auth });
    expect((await sink.post('a=b')).status).to.equal(401);
    send('guarded', 'stranger', { serviceAccountName: 'default' });
    await hasLogged('cannot impersonate');
    await send('guarded', 'runner');
    expect(keysIn(await sink.scrape('', { authorization: 'Bearer scrape-secret' }))).to.deep.equal(['runner']);
    expect(JSON.stringify([operator.logged, sink.status])).not.to.include('-secret');
  });

  it('do not start with a Secret that their account may not read, or a key that it lacks', async () => {
    const denied = await create(
      'denied',
      { auth: { postTokenSecretRef: { name: 'private', key: 'post' } } },
      'Forbidden',
    );
    expect(conditionOf(denied, 'Stalled').message).to.include('cannot get resource "secrets"');
    expect(denied.status).not.to.have.property('url');
    const typo = await create('typo', { auth: { postTokenSecretRef: { name: 'tokens', key: 'psot' } } }, 'InvalidSpec');
    expect(conditionOf(typo, 'Stalled').message).to.include('Secret tokens has no key psot');
  });

  it('cannot point the sender elsewhere by status.url', async () => {
    const decoy = await openSink();
    await create('stalled', { auth: { postTokenSecretRef: { name: 'private', key: 'post' } } }, 'Forbidden');
    await cluster.request('PATCH', `${sinkPath(NAMESPACE, 'stalled')}/status`, { status: { url: decoy.url } });
    await eventually(() => operator.cache('EventSink').get(`${NAMESPACE}/stalled`).status.url === decoy.url);
    send('stalled', 'a');
    await hasLogged('EventSink stalled is not within reach');
    expect(await decoy.scrape()).to.deep.equal([]);
    await decoy.close();
  });
});
