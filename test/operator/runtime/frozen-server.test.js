import { expect } from 'chai';
import { startCluster } from '../../../dev/cluster/cluster.js';
import { eventually } from '../../../dev/processes/eventually.js';
import { startOperator } from '../../tools/operator.js';
import { createJob, madeBy } from '../../tools/workloads.js';
import { workplace } from '../burner-job/setup.js';

const LEASE_MS = 6000;
/** Twice the lease. FREEZE_SECONDS=40 also outlasts the connections, which are dropped after 25 s of silence. */
const FREEZE_MS = Number(process.env.FREEZE_SECONDS ?? 12) * 1000;

describe('two operators whose API server is frozen', () => {
  it('both live, and the leader goes on with the same run and its samples', async () => {
    const cluster = await startCluster({ nodes: 1 });
    const args = ['--leader-elect', `--lease-duration=${LEASE_MS}ms`];
    const [leader, standby] = [
      await startOperator(cluster, { args }),
      await startOperator(cluster, { args, leading: false }),
    ];
    try {
      const job = createJob(['pod.yml', 'generated.yml'], { jobIterations: 40, qps: 10, burst: 1 });
      const handle = await (
        await workplace(cluster)
      ).start({ global: { measurements: [{ name: 'podLatency' }] }, jobs: [job] });
      const { uuid } = await handle.until(({ jobs }) => jobs?.[0].objects.succeeded > 0);
      await cluster.freeze('kube-apiserver', async () => {
        const thawAt = performance.now() + FREEZE_MS;
        await leader.logged('sending is held');
        await eventually(() => performance.now() > thawAt);
        for (const { url } of [leader, standby]) expect((await fetch(`${url}/healthz`)).status).to.equal(200);
      });
      const status = await handle.succeeded();
      expect([status.uuid, status.interruptions, status.history.length]).to.eql([uuid, undefined, 1]);
      expect(status.jobs[0].measurements[0].samples).to.include({ expected: 40, measured: 40 });
      for (const plural of ['pods', 'configmaps']) expect(await madeBy(cluster, plural, job)).to.have.length(40);
      expect([leader.running, standby.running]).to.eql([true, true]);
      expect(standby.stderr).not.to.include('became the leader');
    } finally {
      await Promise.all([leader.stop('SIGKILL'), standby.stop('SIGKILL'), cluster.stop()]);
    }
  });
});
