import { expect } from 'chai';
import { stepSizes } from '#src/workload/steps.js';
import { sharedCluster } from '../../../dev/cluster/cluster.js';
import { newNamespace } from '../../kube/setup.js';
import { createJob, init, madeBy, passing, TEMPLATES } from '../../tools/workloads.js';

describe('an incremental load', () => {
  let cluster, namespace;
  before(async () => {
    cluster = await sharedCluster();
    namespace = await newNamespace(cluster);
  });

  it('grows as the manual says', () => {
    const sizes = (startIterations, totalIterations, pattern) =>
      stepSizes({ jobIterations: 1, incrementalLoad: { startIterations, totalIterations, pattern } });
    expect(sizes(10, 50, { linear: { stepSize: 10 } })).to.eql([10, 20, 30, 40, 50]);
    expect(sizes(10, 50, { linear: { stepSize: 40, minSteps: 2 } })).to.eql([10, 30, 50]);
    expect(sizes(5, 100, { type: 'exponential' })).to.eql([5, 10, 20, 40, 80, 100]);
    expect(sizes(5, 100, { type: 'exponential', exponential: { base: 3, warmupSteps: 3, maxIncrease: 40 } })).to.eql([
      5, 10, 15, 45, 85, 100,
    ]);
    expect([sizes(undefined, 3), sizes(4)]).to.eql([[1, 2, 3], [4]]);
  });

  it('creates, measures and deletes each step', async () => {
    const job = createJob('pod.yml', {
      namespace,
      incrementalLoad: { startIterations: 2, totalIterations: 6, pattern: { linear: { stepSize: 2 } } },
    });
    const { result } = await passing(cluster, { global: { measurements: [{ name: 'podLatency' }] }, jobs: [job] });
    const { steps, objects } = result.jobs[0];
    expect(
      steps.map((step) => [step.iterations, step.objects.succeeded, step.measurements[0].samples.measured]),
    ).to.eql([
      [2, 2, 2],
      [4, 4, 4],
      [6, 6, 6],
    ]);
    expect(new Set(steps.map(({ runId }) => runId)).size).to.equal(3);
    expect(objects).to.eql({ expected: 12, succeeded: 12, failed: 0 });
    expect(await madeBy(cluster, 'pods', job)).to.eql([]);
  });

  it('stops when the health check script fails', async () => {
    const job = createJob('generated.yml', {
      namespace,
      incrementalLoad: { totalIterations: 5, healthCheckScript: 'check.sh' },
    });
    const { result } = await init(
      cluster,
      { jobs: [job] },
      { files: { 'check.sh': 'test ! -e seen || { echo sick; exit 3; }\r\ntouch seen\r\n' } },
    );
    expect(result.jobs[0].steps).to.have.length(2);
    expect(result.problems).to.eql([
      { reason: 'HookFailed', message: `job ${job.name}: healthCheckScript exited with 3: sick` },
    ]);
  });

  it('finds the capacity with stopOnBreach', async () => {
    const files = {
      'p.yml': `{{ if lt .Iteration 4 }}${TEMPLATES['pod.yml']}{{ else }}${TEMPLATES['unschedulable.yml']}{{ end }}`,
    };
    const measurements = [
      { name: 'podLatency', thresholds: [{ conditionType: 'Ready', metric: 'Max', threshold: '1m' }] },
    ];
    const incrementalLoad = {
      startIterations: 2,
      totalIterations: 20,
      stopOnBreach: true,
      pattern: { linear: { stepSize: 2 } },
    };
    const job = createJob('p.yml', { namespace, incrementalLoad, measurements, maxWaitTimeout: '5s' });
    const { result } = await passing(cluster, { jobs: [job] }, { files });
    expect(result.capacity).to.eql({ job: job.name, iterations: 4, breachedAt: 6 });
    expect(result.jobs[0].steps.map(({ passed }) => passed)).to.eql([true, true, false]);
    expect(result.jobs[0].measurements[0].samples.measured).to.equal(4);
  });
});
