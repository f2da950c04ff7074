import { expect } from 'chai';
import { sharedCluster } from '../../../dev/cluster/cluster.js';
import { sinkAt } from '../../sink/sink-client.js';
import { eventually } from '../../../dev/processes/eventually.js';
import { freePort } from '../../../dev/processes/free-port.js';
import { runnerNamespace, startOperator } from '../../tools/operator.js';
import { temporaryDirectory } from '../../../dev/processes/processes.js';
import { createJob, TEMPLATES } from '../../tools/workloads.js';
import { eventSink, sinkPath } from '../in-process.js';

const NAMESPACE = 'run-events';
const JOBS = `/apis/burner-operator.io/v1alpha1/namespaces/${NAMESPACE}/burnerjobs`;

describe("a BurnerJob's eventSinkRef", () => {
  let cluster, operator, args;
  const statusWhen = (name, holds) =>
    eventually(async () => {
      const { status } = await cluster.request('GET', `${JOBS}/${name}`);
      return Boolean(holds(status)) && status;
    });
  const submit = (name, spec) =>
    cluster.request('POST', JOBS, {
      apiVersion: 'burner-operator.io/v1alpha1',
      kind: 'BurnerJob',
      metadata: { name },
      spec: { files: TEMPLATES, eventSinkRef: { name }, ...spec },
    });
  async function createSink(name) {
    await cluster.request('POST', sinkPath(NAMESPACE), eventSink(NAMESPACE, name, { port: await freePort() }));
    return eventually(async () => {
      const { url } = (await cluster.request('GET', sinkPath(NAMESPACE, name))).status;
      return url !== undefined && sinkAt(url);
    });
  }
  async function crashAndRestart() {
    await operator.stop('SIGKILL');
    operator = await startOperator(cluster, { args });
  }
  async function delivered(name, sink) {
    const { uuid } = await statusWhen(name, ({ endTime, pendingEvents }) => endTime && !pendingEvents);
    const labels = (await sink.scrape()).map((event) => event.labels);
    for (const each of labels) expect(each).to.include({ uuid, burner_job: name, namespace: NAMESPACE });
    return labels;
  }
  const kindsOf = (events) => events.map(({ event }) => event).join(' ');

  before(async () => {
    cluster = await sharedCluster();
    await runnerNamespace(cluster, NAMESPACE);
    args = ['--data-dir', temporaryDirectory()];
    operator = await startOperator(cluster, { args });
  });
  after(async () => {
    await cluster.kubectl(['delete', 'burner', '--all', '-n', NAMESPACE]).finally(() => operator.stop());
  });

  it('tells of the start, churn cycles, a breach and the verdict', async () => {
    const sink = await createSink('breaching');
    const thresholds = [{ conditionType: 'Ready', metric: 'Max', threshold: '1us' }];
    const churnConfig = { cycles: 2, percent: 50, mode: 'objects' };
    await submit('breaching', {
      global: { measurements: [{ name: 'podLatency', thresholds }] },
      jobs: [createJob('pod.yml', { jobIterations: 4, churnConfig })],
    });
    const events = await delivered('breaching', sink);
    expect(kindsOf(events)).to.equal('run_start job_start churn_cycle churn_cycle threshold_breach job_end run_end');
    expect(events[4].message).to.include('Ready');
    expect(events.at(-1)).to.include({ verdict: 'Failed', reason: 'ThresholdExceeded' });
  });

  it('does not hold up a run whose sink is missing, and delivers later, after a crash too', async () => {
    await submit('early', { jobs: [createJob('configmap.yml', { jobIterations: 2 })] });
    const { phase, pendingEvents } = await statusWhen('early', ({ endTime }) => endTime);
    expect([phase, pendingEvents.length]).to.deep.equal(['Succeeded', 4]);
    await crashAndRestart();
    expect(kindsOf(await delivered('early', await createSink('early')))).to.equal(
      'run_start job_start job_end run_end',
    );
  });

  it('sends nothing twice when a run is resumed', async () => {
    const sink = await createSink('resumed');
    const slow = createJob('configmap.yml', { jobIterations: 40, qps: 10, burst: 1 });
    await submit('resumed', { jobs: [createJob('configmap.yml', { jobIterations: 2 }), slow] });
    await statusWhen('resumed', ({ jobs }) => jobs?.[1]?.objects?.succeeded > 0);
    await crashAndRestart();
    const events = await delivered('resumed', sink);
    expect(kindsOf(events)).to.equal('run_start job_start job_end job_start job_end run_end');
    expect(await statusWhen('resumed', () => true)).to.include({ phase: 'Succeeded', interruptions: 1 });
  });
});
