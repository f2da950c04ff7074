import { expect } from 'chai';
import { sharedCluster } from '../../../../dev/cluster/cluster.js';
import { startOperator } from '../../../tools/operator.js';
import { createJob, madeBy, uniqueName } from '../../../tools/workloads.js';
import { workplace } from '../setup.js';

const template = (value) => `apiVersion: v1\nkind: ConfigMap\nmetadata: {generateName: made-}\ndata: {value: ${value}}`;
const upToDate = ({ conditions }) => conditions.find(({ type }) => type === 'UpToDate');
const says = (status, message) => (state) =>
  upToDate(state)?.status === status && message.test(upToDate(state).message);
const isFresh = says('True', /./);

describe("a change of a BurnerJob's inputs", () => {
  let cluster, operator, home;
  before(async () => {
    cluster = await sharedCluster();
    [operator, home] = await Promise.all([startOperator(cluster), workplace(cluster)]);
  });
  after(() => operator?.stop());

  /** A Measurement, a ConfigMap and a Secret of one name, and the spec of a BurnerJob that uses them. */
  async function inputsIn({ namespace }) {
    const name = uniqueName();
    const job = createJob('made.yml', { namespace, cleanup: false });
    const write = (kind, fields, apiVersion = 'v1') =>
      cluster.apply({ apiVersion, kind, metadata: { name, namespace }, ...fields });
    const set = {
      template: (value) => write('ConfigMap', { data: { 'made.yml': template(value) } }),
      word: (WORD) => write('Secret', { stringData: { WORD } }),
      measurement: (spec) =>
        write('Measurement', { spec: { type: 'apiLatency', ...spec } }, 'burner-operator.io/v1alpha1'),
    };
    await Promise.all([set.template('first'), set.word('hunter2'), set.measurement({})]);
    const spec = {
      jobs: [job],
      measurementRefs: [{ name }],
      filesFrom: [{ configMapRef: { name } }],
      varsFrom: [{ secretRef: { name } }],
    };
    const made = async () => (await madeBy(cluster, 'configmaps', job)).map(({ data }) => data.value).sort();
    return { name, set, spec, made };
  }

  it('shows in UpToDate and kubectl get, outlives the operator, and starts no run', async () => {
    const { name, set, spec, made } = await inputsIn(home);
    const kubectl = (...args) => cluster.kubectl([...args, '-n', home.namespace]);
    const handle = await home.start(spec);
    const first = await handle.succeeded();
    expect(upToDate(first)).to.include({ status: 'True', reason: 'InputsUnchanged' });

    await kubectl('label', 'secret,configmap,measurement', name, 'no=content');
    await set.template('second');
    const stale = await handle.until(says('False', new RegExp(`^since the run began, ConfigMap ${name} has changed$`)));
    expect([stale.phase, upToDate(stale).reason]).to.eql(['Succeeded', 'InputsChanged']);
    expect(await kubectl('get', 'bj', handle.name, '-o', 'wide')).to.match(
      /UP-TO-DATE[^]* False .*ConfigMap \S+ has changed/,
    );
    await set.template('first');
    await handle.until(isFresh);

    await operator.stop();
    await Promise.all([set.word('hunter3'), kubectl('delete', 'measurement', name)]);
    operator = await startOperator(cluster);
    const last = await handle.until(says('False', /Measurement \S+ does not exist; Secret \S+ has changed$/));
    expect([last.uuid, await made()]).to.eql([first.uuid, ['first']]);

    await set.measurement({});
    await handle.rerun();
    expect(upToDate(await handle.succeeded()).status).to.equal('True');
  });

  it('starts one run under rerunOnChange, also when it mends a run that could not start', async () => {
    const { name, set, spec, made } = await inputsIn(home);
    await set.measurement({ selector: {} });
    const handle = await home.start({ ...spec, rerunOnChange: true });
    expect((await handle.finished()).problems[0].message).to.include('it has a selector');
    await set.measurement({});
    await handle.until(({ phase }) => phase === 'Succeeded');

    const objects = `/api/v1/namespaces/${home.namespace}`;
    await cluster.request('PATCH', `${objects}/configmaps/${name}`, { data: { 'made.yml': template('second') } });
    await cluster.request('PATCH', `${objects}/secrets/${name}`, { stringData: { WORD: 'other' } });
    const status = await handle.until((state) => state.history.length > 2 && state.endTime && isFresh(state));
    expect(status.history.map(({ reason }) => reason)).to.eql(['Succeeded', 'Succeeded', 'InvalidSpec']);
    expect(await made()).to.eql(['first', 'second']);
  });

  it("is seen only as the run's account, which need not be allowed to watch", async () => {
    const everything = { apiGroups: [''], resources: ['configmaps'], verbs: ['*'] };
    const rules = [everything, { apiGroups: [''], resources: ['secrets'], verbs: ['get'] }];
    const narrow = await workplace(cluster, rules, { clusterWide: false });
    const { set, spec } = await inputsIn(narrow);
    const handle = await narrow.start(spec);
    await handle.succeeded();
    await set.word('hunter3');
    await handle.until(says('False', /Secret \S+ has changed$/));
    const role = `/apis/rbac.authorization.k8s.io/v1/namespaces/${narrow.namespace}/roles/${narrow.namespace}-burner-runner`;
    await cluster.request('PATCH', role, { rules: [everything] });
    await handle.until(says('Unknown', /^Secret \S+ may not be read by the run's account$/));
  });
});
