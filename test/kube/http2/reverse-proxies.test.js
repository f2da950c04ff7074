import { expect } from 'chai';
import { sharedCluster } from '../../../dev/cluster/cluster.js';
import { PROXY_NAMES, startReverseProxy } from '../../tools/reverse-proxy.js';
import { createJob, madeBy, passing, TEMPLATES } from '../../tools/workloads.js';
import { clientFor, failureOf } from '../setup.js';

const COUNT = 150;
/** More than a stream's first flow-control window. */
const LARGE_BYTES = 70_000;

for (const name of PROXY_NAMES) {
  describe(`the client, through ${name}`, () => {
    let cluster, proxy;
    before(async function () {
      cluster = await sharedCluster();
      proxy = await startReverseProxy(this, name, cluster);
    });
    after(() => proxy?.stop());

    it('makes each object once and measures every pod, over many HTTP/2 connections', async () => {
      const files = { 'large.yml': `${TEMPLATES['generated.yml']}data: {a: "{{ repeat ${LARGE_BYTES} "x" }}"}\n` };
      const job = createJob(['pod.yml', 'large.yml'], { jobIterations: COUNT, qps: 300, burst: 100 });
      const config = { global: { measurements: [{ name: 'podLatency' }] }, jobs: [job] };
      const { result } = await passing(proxy, config, { files });

      const sizes = (await madeBy(cluster, 'configmaps', job)).map(({ data }) => data.a.length);
      expect(sizes).to.eql(Array(COUNT).fill(LARGE_BYTES));
      expect(result.jobs[0].measurements[0].samples).to.include({ measured: COUNT });
      const creates = proxy.requests().filter(({ method }) => method === 'POST');
      expect([...new Set(creates.map(({ protocol }) => protocol))]).to.eql(['HTTP/2.0']);
      expect(new Set(creates.map(({ connection }) => connection)).size).to.be.above(1);
    });

    it('learns that a watch is open before its first event', async () => {
      const client = await clientFor(proxy.kubeconfig, { pingIntervalMs: 3_600_000 });
      const opened = new AbortController();
      const watch = { method: 'GET', path: '/api/v1/limitranges?watch=true', headers: {}, streaming: true };
      const onOpen = () => opened.abort('open');
      const outcome = await failureOf(
        client.transport.send({ ...watch, timeoutMs: 30_000, signal: opened.signal, onOpen }),
      );
      client.close();
      expect(outcome).to.equal('open');
    });
  });
}
