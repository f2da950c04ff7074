import { expect } from 'chai';
import { loadAll } from 'js-yaml';
import { startCluster } from '../../dev/cluster/cluster.js';
import { installOperator, spawnOperator } from '../../dev/cluster/operator.js';
import { renderChart } from '../../dev/generate/chart.js';
import { eventually } from '../../dev/processes/eventually.js';
import { Handle } from '../operator/burner-job/setup.js';
import { createJob } from '../tools/workloads.js';

describe("the chart's FlowSchemas", () => {
  let cluster, operator;
  after(async () => {
    await operator?.stop();
    await cluster?.stop();
  });

  async function dispatched() {
    const series =
      /^apiserver_flowcontrol_dispatched_requests_total\{flow_schema="[^"]*",priority_level="([^"]*)"\} (\d+)/gm;
    const counts = { 'burner-operator': 0, 'burner-observer': 0, 'workload-low': 0 };
    for (const [, level, count] of (await cluster.request('GET', '/metrics')).matchAll(series))
      counts[level] += Number(count);
    return counts;
  }

  it('put the lease and the status, the measurements, and the load into three priority levels', async () => {
    cluster = await startCluster({ nodes: 1 });
    const kubeconfig = await installOperator(cluster);
    const values = { flowControl: { enabled: true }, runner: { namespaces: ['default'] } };
    const objects = loadAll(await renderChart(values, '--skip-tests')).filter(Boolean);
    await cluster.apply(objects.filter(({ kind }) => kind !== 'Deployment'));
    await cluster.kubectl([
      'wait',
      'flowschema/burner-operator',
      'flowschema/burner-observer',
      '--for=condition=Dangling=False',
    ]);
    const { args } = objects.find(({ kind }) => kind === 'Deployment').spec.template.spec.containers[0];
    operator = await spawnOperator(kubeconfig, {
      args: ['--leader-elect', ...args.filter((arg) => arg.startsWith('--observer'))],
    });

    const idle = await dispatched();
    const renewed = await eventually(async () => {
      const counts = await dispatched();
      return counts['burner-operator'] > idle['burner-operator'] && counts;
    });
    const jobs = [createJob('configmap.yml', { jobIterations: 200 })];
    await (await new Handle(cluster, 'default').create({ jobs })).succeeded();
    const loaded = await dispatched();
    expect(loaded['workload-low'] - renewed['workload-low']).to.be.at.least(200);
    expect(loaded['burner-observer']).to.equal(0);

    const measured = { global: { measurements: [{ name: 'podLatency' }] }, jobs: [createJob('pod.yml')] };
    const status = await (await new Handle(cluster, 'default').create(measured)).succeeded();
    expect(status.jobs[0].measurements[0].samples.measured).to.equal(1);
    expect((await dispatched())['burner-observer']).to.be.above(0);
  });
});
