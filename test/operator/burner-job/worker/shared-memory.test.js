import { readFileSync } from 'node:fs';
import { expect } from 'chai';
import { sharedCluster } from '../../../../dev/cluster/cluster.js';
import { startOperator } from '../../../tools/operator.js';
import { createJob, madeBy } from '../../../tools/workloads.js';
import { workplace } from '../setup.js';

const LIMIT_MB = 700;
/** Would hold 800 MB. jq's memory lies outside the heap, so no bound of a thread sees it. */
const HOARD = 'if .phase then [range(8000) | (tostring + "x" * 16) * 5000] as $all | last(repeat(1)) else 0 end';

describe('runs that need more memory than the operator has', () => {
  let operator;
  after(() => operator?.stop());

  it('lose the largest, which is cleaned up after, within the limit and while a small run goes on', async () => {
    const cluster = await sharedCluster();
    const home = await workplace(cluster);
    operator = await startOperator(cluster, {
      args: [`--memory-limit=${LIMIT_MB}`, `--watch-namespace=${home.namespace}`],
    });
    const gate = { objectTemplate: 'configmap.yml', waitOptions: { kind: 'Secret', labelSelector: { gate: 'open' } } };
    const small = await home.start({ jobs: [createJob(gate, { namespace: home.namespace })] });
    await small.until(({ stage }) => stage === 'Loading');

    const hoarder = { objectTemplate: 'pod.yml', waitOptions: { customStatusPaths: [{ key: HOARD, value: 'x' }] } };
    const jobs = [createJob(hoarder, { namespace: home.namespace })];
    const { problems } = await (await home.start({ global: { gc: true }, jobs })).finished();
    expect(problems[0].reason, problems[0].message).to.equal('LimitExceeded');
    expect(problems[0].message).to.include(`of its ${LIMIT_MB} MiB of memory, and this run was the largest of 2`);
    expect(await madeBy(cluster, 'pods', jobs[0])).to.eql([]);

    const metadata = { name: 'gate', labels: { gate: 'open' } };
    await cluster.request('POST', `/api/v1/namespaces/${home.namespace}/secrets`, { metadata });
    await small.succeeded();
    if (process.platform !== 'linux') return;
    const [, peakKb] = /VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${operator.pid}/status`, 'utf8'));
    expect(peakKb / 1024).to.be.below(LIMIT_MB);
  });
});
