import { expect } from 'chai';
import { startCluster } from '../../../../dev/cluster/cluster.js';
import { eventually } from '../../../../dev/processes/eventually.js';
import { scrapeJob, startPrometheus } from '../../../tools/prometheus.js';
import { startRelay } from '../../../tools/tcp-relay.js';
import { createJob, madeBy, passing, startInit } from '../../../tools/workloads.js';

const measured = (...jobs) => ({ global: { measurements: [{ name: 'controlPlane' }] }, jobs });
const sloOf = ({ controlPlane }, scope) => controlPlane.slos.find((slo) => slo.scope === scope);

describe('the SLOs of controlPlane', () => {
  let cluster;
  before(async () => (cluster = await startCluster({ controllers: false })));
  after(() => cluster.stop());

  it('equal those of PromQL, on a Prometheus that scrapes the same server', async function () {
    const access = { tls_config: { ca_file: cluster.authority.cert }, authorization: { credentials: cluster.token } };
    const prometheus = await startPrometheus(this, { jobs: [scrapeJob('apiserver', cluster.server, access)] });
    const SLI = 'apiserver_request_sli_duration_seconds';
    const scrapedAgain = async () => {
      const since = Date.now();
      await eventually(
        async () => (await prometheus.query('timestamp(up{job="apiserver"})'))[0]?.value[1] * 1000 > since,
      );
      return Date.now();
    };
    try {
      await passing(cluster, { jobs: [createJob('configmap.yml', { jobIterations: 30 })] });
      const start = await scrapedAgain();
      const create = createJob('configmap.yml', { jobIterations: 300, qps: 300 });
      const objects = [{ kind: 'ConfigMap', labelSelector: { 'kube-burner.io/job': create.name } }];
      const { result } = await passing(
        cluster,
        measured(create, { name: 'read', jobType: 'read', qps: 300, burst: 50, objects }),
      );
      const end = await scrapedAgain();
      for (const [job, verb] of [
        [result.jobs[0], 'POST'],
        [result.jobs[1], 'GET'],
      ]) {
        const buckets = `sum by (le) (${SLI}_bucket{verb="${verb}", resource="configmaps"} @ TIME)`;
        const [before, after] = [start, end].map((time) => buckets.replace('TIME', time / 1000));
        const [{ value }] = await prometheus.query(`histogram_quantile(0.99, (${after} - ${before}) or ${after})`);
        expect(sloOf(job, `${verb} configmaps`)).to.include({ count: 300, limit: 1000 });
        expect(sloOf(job, `${verb} configmaps`).P99).to.be.closeTo(value[1] * 1000, 1);
      }
    } finally {
      await prometheus.stop();
    }
  });

  it('count no call from before the job with two servers behind one address, of which one restarts', async () => {
    const second = await cluster.addApiServer();
    const balancer = await startRelay([cluster.server, second.server]);
    const through = (server) => ({ kubeconfig: cluster.writeKubeconfig({ token: cluster.token }, { server }) });
    try {
      for (const [server, jobIterations] of [
        [cluster.server, 150],
        [second.server, 300],
      ])
        await passing(through(server), { jobs: [createJob('secret.yml', { jobIterations })] });
      const calm = await passing(through(balancer.url), measured(createJob('secret.yml', { jobIterations: 20 })));
      expect(calm.result.jobs[0].controlPlane.servers).to.equal(2);
      expect(sloOf(calm.result.jobs[0], 'POST secrets').count).to.equal(20);

      const customStatusPaths = [{ key: '.conditions[0].reason', value: 'yes' }];
      const gate = { objectTemplate: 'gate.yml', waitOptions: { customStatusPaths } };
      const job = createJob([{ objectTemplate: 'secret.yml', replicas: 20 }, gate], { jobIterations: 1 });
      const files = { 'gate.yml': 'apiVersion: v1\nkind: Service\nmetadata: {name: gate}\nspec: {ports: [{port: 1}]}' };
      const run = startInit(through(balancer.url), measured(job), { files });
      await eventually(async () => (await madeBy(cluster, 'services', job)).length === 1);
      // A server that starts within two seconds of the job cannot be told from one that is older.
      const begun = Date.now();
      await second.stop();
      await eventually(() => Date.now() - begun > 3500);
      await second.restart();
      for (let index = 0; index < 5; index++)
        await cluster.request(
          'POST',
          '/api/v1/namespaces/default/secrets',
          { metadata: { name: `s${index}` } },
          second.server,
        );
      const conditions = [
        { type: 'Open', status: 'True', reason: 'yes', message: '', lastTransitionTime: '2020-01-01T00:00:00Z' },
      ];
      await cluster.request('PATCH', `/api/v1/namespaces/${job.namespace}/services/gate/status`, {
        status: { conditions },
      });
      const { code, result, stderr } = await run.finished;
      expect(code, stderr).to.equal(0);
      const { servers, slos, time, notes } = result.jobs[0].controlPlane;
      expect(servers).to.equal(3);
      // The job's own calls are lost if they went to the server that was killed.
      expect(sloOf(result.jobs[0], 'POST secrets').count).to.be.within(5, 25);
      expect(notes.join()).to.include('1 did not answer at the end');
      const figures = [...slos.flatMap(({ P99, count }) => [P99, count]), ...time.map(({ seconds }) => seconds)];
      expect(Math.min(...figures)).to.be.at.least(0);
    } finally {
      balancer.stop();
      await second.stop();
    }
  });
});
