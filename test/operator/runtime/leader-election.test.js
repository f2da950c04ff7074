import { expect } from 'chai';
import { startCluster } from '../../../dev/cluster/cluster.js';
import { eventually } from '../../../dev/processes/eventually.js';
import { installOperator, startOperator } from '../../tools/operator.js';
import { eventSink, sinkPath } from '../in-process.js';

const LEASE = '/apis/coordination.k8s.io/v1/namespaces/burner-system/leases/burner-operator';
const RUNNING = 'the controllers are running';

describe('operator replicas', () => {
  const replicas = [];
  let cluster;
  before(async () => (cluster = await startCluster({ controllers: false })));
  after(() => cluster.stop());
  afterEach(async () => {
    await Promise.all(replicas.splice(0).map((each) => each.stop('SIGKILL')));
    await cluster.request('DELETE', LEASE).catch(() => {});
  });

  async function replica(args, leading) {
    replicas.push(await startOperator(cluster, { args, leading }));
    return replicas.at(-1);
  }
  async function pair(duration) {
    const args = ['--leader-elect', `--lease-duration=${duration}`];
    const [leader, standby] = [await replica(args, true), await replica(args, false)];
    await eventually(async () => (await fetch(`${standby.url}/readyz`)).ok);
    return { leader, standby };
  }

  it('hand over on SIGTERM without waiting for the lease to run out', async () => {
    const { leader, standby } = await pair('1h');
    expect(await leader.metrics()).to.include('burner_operator_leader 1');
    expect(await standby.metrics()).to.include('burner_operator_leader 0');
    expect((await leader.stop()).code).to.equal(0);
    await standby.logged(RUNNING);
    const { spec } = await cluster.request('GET', LEASE);
    expect(spec).to.include({
      leaseTransitions: 1,
      holderIdentity: (await standby.logged('became the leader')).identity,
    });
  });

  it('leave the lease with a leader that renews it', async () => {
    const { standby } = await pair('6s');
    const renewedAt = async () => Date.parse((await cluster.request('GET', LEASE)).spec.renewTime);
    const first = await renewedAt();
    await eventually(async () => (await renewedAt()) > first + 7000);
    expect(standby.stderr).not.to.include(RUNNING);
    expect((await standby.stop()).code).to.equal(0);
    expect((await cluster.request('GET', LEASE)).spec.holderIdentity).not.to.equal('');
  });

  it('take over from a frozen leader, which writes nothing when it wakes', async () => {
    const { leader, standby } = await pair('6s');
    process.kill(leader.pid, 'SIGSTOP');
    await standby.logged(RUNNING);
    await standby.stop();
    await cluster.request('POST', sinkPath('default'), eventSink('default', 'unserved'));
    process.kill(leader.pid, 'SIGCONT');
    expect((await leader.exited).code).to.equal(1);
    expect(leader.logs().at(-1)).to.include({ level: 'error', msg: 'lost the leader lease; exiting' });
    expect((await cluster.request('GET', sinkPath('default', 'unserved'))).status).to.deep.equal({
      observedGeneration: -1,
    });
    expect((await cluster.request('GET', LEASE)).spec.holderIdentity).to.equal('');
  });

  it('are not ready while a CRD is missing, and recover when it comes', async () => {
    await installOperator(cluster);
    await cluster.kubectl(['delete', 'crd', 'eventsinks.burner-operator.io']);
    const operator = await replica([], false);
    const readiness = async () => (await fetch(`${operator.url}/readyz`)).text();
    await eventually(async () => (await readiness()).includes('cannot watch eventsinks: its CRD is not installed'));
    expect((await fetch(`${operator.url}/healthz`)).status).to.equal(200);
    await cluster.kubectl(['apply', '--server-side', '-f', new URL('../../../crds', import.meta.url).pathname]);
    await eventually(async () => (await readiness()) === 'ok\n');
  });

  it('keep reconciling after an API server restart, and count their work', async () => {
    const operator = await replica([], true);
    await cluster.restartApiServer();
    await eventually(() => cluster.request('POST', sinkPath('default'), eventSink('default', 'later', { port: 1 })));
    await eventually(async () => (await cluster.request('GET', sinkPath('default', 'later'))).status.url !== undefined);
    const series = ['reconciles_total{kind="EventSink",result="success"}', 'queue_depth{kind="EventSink"}'];
    for (const name of [...series, 'api_requests_total{method="PUT",code="200"}', 'runs_active']) {
      await eventually(async () => expect(await operator.metrics()).to.include(`burner_operator_${name} `));
    }
  });
});
