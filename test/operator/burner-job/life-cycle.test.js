import { expect } from 'chai';
import { startCluster } from '../../../dev/cluster/cluster.js';
import { newNamespace } from '../../kube/setup.js';
import { runBurner, spawnBurner } from '../../../dev/processes/burner.js';
import { eventually } from '../../../dev/processes/eventually.js';
import { startFaultProxy } from '../../tools/fault-proxy.js';
import { startOperator } from '../../tools/operator.js';
import { createJob, madeBy, namesOf, uniqueName } from '../../tools/workloads.js';
import { conditionsOf, Handle, workplace } from './setup.js';

describe('the life cycle of a BurnerJob', () => {
  let cluster, operator, namespace, start;
  before(async () => {
    cluster = await startCluster();
    operator = await startOperator(cluster);
    ({ namespace, start } = await workplace(cluster));
  });
  after(async () => {
    await operator?.stop();
    await cluster?.stop();
  });
  const counting = (settings) => createJob('generated.yml', { namespace, cleanup: false, ...settings });
  const runsOf = async (job) => (await madeBy(cluster, 'configmaps', job)).length;

  it('waits for its Measurement, runs, and shows the figures on both', async () => {
    const [job, name] = [createJob('pod.yml', { jobIterations: 5 }), uniqueName()];
    const handle = await start({ jobs: [job], measurementRefs: [{ name }] });
    const pending = await handle.until(({ conditions }) => conditions[0].reason === 'WaitingForMeasurement');
    expect([pending.phase, conditionsOf(pending)]).to.eql([
      'Pending',
      {
        Ready: 'Unknown WaitingForMeasurement',
        Reconciling: 'True WaitingForMeasurement',
        Finished: 'False InProgress',
      },
    ]);
    const spec = { type: 'podLatency', thresholds: [{ conditionType: 'Ready', metric: 'P99', threshold: '1m' }] };
    await cluster.apply({
      apiVersion: 'burner-operator.io/v1alpha1',
      kind: 'Measurement',
      metadata: { name, namespace },
      spec,
    });
    await cluster.kubectl(['wait', '-n', namespace, `bj/${handle.name}`, '--for=condition=Finished', '--timeout=90s']);
    const status = await handle.succeeded();
    expect(conditionsOf(status)).to.eql({
      Ready: 'True Succeeded',
      Finished: 'True Succeeded',
      UpToDate: 'True InputsUnchanged',
    });
    const [{ samples, quantiles }] = status.jobs[0].measurements;
    expect(samples).to.eql({ expected: 5, measured: 5, unfinished: 0, coarse: 0 });
    expect((await cluster.get('meas', name, '-n', namespace)).status).to.deep.include({ samples, quantiles });
    expect(await cluster.kubectl(['get', 'bj', handle.name, '-n', namespace])).to.match(
      new RegExp(`Succeeded +5/5 +${quantiles[0].P99} +Succeeded`),
    );
    await eventually(async () =>
      expect((await handle.events()).map(({ reason }) => reason)).to.have.members(['Started', 'Succeeded']),
    );
    const [pod] = await madeBy(cluster, 'pods', job);
    expect(pod.metadata.labels).to.include({
      'burner-operator.io/owner': (await handle.get()).metadata.uid,
      'kube-burner.io/uuid': status.uuid,
    });
  });

  it('fails the threshold for one pod that never gets Ready', async () => {
    const job = createJob([
      { objectTemplate: 'pod.yml', replicas: 9 },
      { objectTemplate: 'unschedulable.yml', wait: false },
    ]);
    const measurements = [
      { name: 'podLatency', thresholds: [{ conditionType: 'Ready', metric: 'P99', threshold: '1h' }] },
    ];
    const status = await (await start({ global: { measurements }, jobs: [job] })).finished();
    expect(conditionsOf(status)).to.eql({
      Ready: 'False ThresholdExceeded',
      Stalled: 'True ThresholdExceeded',
      Finished: 'True ThresholdExceeded',
      UpToDate: 'True InputsUnchanged',
    });
    expect(status.jobs[0].measurements[0].samples).to.include({ expected: 10, measured: 9, unfinished: 1 });
  });

  it('runs again only for the annotation or a changed spec', async () => {
    const job = counting();
    const handle = new Handle(cluster, namespace);
    await cluster.apply(handle.manifest({ jobs: [job], historyLimit: 2 }));
    const first = await handle.succeeded();
    await cluster.apply(handle.manifest({ jobs: [job], historyLimit: 2 }));
    await operator.stop();
    operator = await startOperator(cluster);
    for (const suspend of [true, false]) {
      await handle.patch({ spec: { suspend } });
      expect((await handle.succeeded()).uuid).to.equal(first.uuid);
    }
    expect(await runsOf(job)).to.equal(1);

    await handle.rerun('again');
    const second = await handle.succeeded();
    await handle.patch({ metadata: { labels: { touched: 'yes' } }, spec: { suspend: true } });
    expect([(await handle.succeeded()).uuid, await runsOf(job)]).to.eql([second.uuid, 2]);

    await handle.patch({ spec: { suspend: false, vars: { changed: 'yes' } } });
    const third = await handle.succeeded();
    expect([await runsOf(job), third.history.map(({ uuid }) => uuid)]).to.eql([3, [third.uuid, second.uuid]]);
    const rerun = await runBurner([
      'rerun',
      handle.name,
      '-n',
      namespace,
      '--watch',
      '--kubeconfig',
      cluster.kubeconfig,
    ]);
    expect([rerun.code, await runsOf(job)]).to.eql([0, 4]);
  });

  it('cancels a run, with its gc, when the spec changes', async () => {
    const job = counting({ jobPause: '1h' });
    const handle = await start({ global: { gc: true }, jobs: [job] });
    const { uuid } = await handle.until(({ activity }) => activity?.includes('pausing'));
    await handle.patch({ spec: { global: { gc: false }, jobs: [counting()] } });
    const { history } = await handle.succeeded();
    expect(history[1]).to.include({ uuid, reason: 'Cancelled', message: 'the spec changed' });
    expect(await runsOf(job)).to.equal(0);
  });

  it('holds a run while suspended, and goes on with the same one', async () => {
    const job = counting({ jobIterations: 40, qps: 10, burst: 1, measurements: [{ name: 'apiLatency' }] });
    const handle = await start({ jobs: [job], suspend: true });
    const { uuid, startTime } = await handle.until(({ phase }) => phase === 'Suspended');
    expect(startTime).to.equal(undefined);
    await handle.patch({ spec: { suspend: false } });
    await eventually(async () => (await runsOf(job)) > 5, { interval: 20 });
    await handle.patch({ spec: { suspend: true } });
    await handle.until(({ phase }) => phase === 'Suspended');
    const held = await runsOf(job);
    await (await start({ jobs: [counting()] })).succeeded();
    expect(await runsOf(job))
      .to.be.within(held, held + 1)
      .and.below(40);
    await handle.patch({ spec: { suspend: false } });
    const status = await handle.succeeded();
    expect([status.uuid, status.interruptions, status.progress, await runsOf(job)]).to.eql([
      uuid,
      undefined,
      '40/40',
      40,
    ]);
    // A call that was under way at the halt has no sample.
    expect(status.jobs[0].measurements[0].quantiles[0].count).to.be.within(38, 40);
  });

  it('runs once although the status writes around its start conflict', async () => {
    await operator.stop();
    const proxy = await startFaultProxy(cluster);
    const { token } = (
      await cluster.request('POST', '/api/v1/namespaces/burner-system/serviceaccounts/burner-operator/token', {
        spec: {},
      })
    ).status;
    operator = await startOperator(cluster, {
      spawn: (args, options) => spawnBurner([...args, '--kubeconfig', proxy.writeKubeconfig({ token })], options),
    });
    let writes = 0;
    const everyOther = ({ method, path }) => method === 'PUT' && path.includes('/burnerjobs/') && writes++ % 2 === 1;
    const rule = proxy.inject(everyOther, { status: 409 }, 3);
    const job = counting({ jobPause: '2s' });
    const status = await (await start({ jobs: [job] })).succeeded();
    expect([rule.times, await runsOf(job), status.history.length, status.interruptions]).to.eql([0, 1, 1, undefined]);
    await operator.stop();
    proxy.stop();
    operator = await startOperator(cluster);
  });

  it('repeats on a schedule, never overlapping', async () => {
    const handle = await start({
      jobs: [counting({ jobPause: '1500ms' })],
      schedule: { cron: '* * * * * *', timeZone: 'Asia/Tokyo' },
    });
    const { history } = await handle.until((status) => status.history?.length >= 3);
    await handle.patch({ spec: { suspend: true } });
    expect(history.map(({ phase }) => phase).slice(0, 3)).to.eql(['Succeeded', 'Succeeded', 'Succeeded']);
    for (const index of [0, 1]) expect(history[index].startTime >= history[index + 1].endTime).to.equal(true);
  });

  it('takes a config, files and variables from ConfigMaps and Secrets', async () => {
    const [name, jobName] = [uniqueName(), uniqueName()];
    const template =
      '\uFEFFapiVersion: v1\r\nkind: ConfigMap\r\nmetadata: {name: "{{.JobName}}-{{.Iteration}}"}\r\ndata: {word: {{ env "WORD" }}}\r\n';
    await cluster.apply([
      {
        apiVersion: 'v1',
        kind: 'ConfigMap',
        metadata: { name, namespace },
        data: { COUNT: '1', NAME: jobName },
        binaryData: { 'cm.yml': Buffer.from(template, 'utf16le').toString('base64') },
      },
      { apiVersion: 'v1', kind: 'Secret', metadata: { name, namespace }, stringData: { WORD: 'hello' } },
    ]);
    const config = `jobs:\n- {name: {{.NAME}}, jobIterations: {{.COUNT}}, namespace: ${namespace}, namespacedIterations: no, objects: [{objectTemplate: templates/cm.yml}]}`;
    const spec = {
      config: 'cfg.yml',
      files: { 'cfg.yml': config },
      filesFrom: [{ configMapRef: { name }, prefix: 'templates/' }],
      varsFrom: [{ configMapRef: { name } }, { secretRef: { name } }],
      vars: { COUNT: '2' },
      set: ['jobs.0.qps=77'],
    };
    expect((await (await start(spec)).succeeded()).jobs[0].qps.requested).to.equal(77);
    expect((await madeBy(cluster, 'configmaps', { name: jobName })).map(({ data }) => data.word)).to.eql([
      'hello',
      'hello',
    ]);
  });

  const faults = {
    'spec.jobs[0].objects[0].objectTemplate: missing.yml: not in spec.files': { jobs: [createJob('missing.yml')] },
    'spec.jobs[1].name: another job is called twin': {
      jobs: [createJob([], { name: 'twin' }), createJob([], { name: 'twin' })],
    },
    'spec.filesFrom[0]: there is no ConfigMap nowhere': {
      jobs: [createJob([])],
      filesFrom: [{ configMapRef: { name: 'nowhere' } }],
    },
    'spec.schedule: ': { jobs: [createJob([])], schedule: { cron: 'often' } },
    'cfg.yml:3: jobs[0].qsp: unknown key; did you mean qps?': {
      config: 'cfg.yml',
      files: { 'cfg.yml': 'jobs:\n- name: a\n  qsp: 5' },
    },
  };
  for (const [message, spec] of Object.entries(faults)) {
    it(`ends as InvalidSpec with "${message}"`, async () => {
      const { conditions } = await (await start(spec)).finished();
      expect(conditions[0].reason).to.equal('InvalidSpec');
      expect(conditions[0].message).to.include(message);
    });
  }

  describe('on deletion', () => {
    it('deletes what it created, also in mid-run, and leaves a namespace that was there', async () => {
      const job = createJob(['clusterrole.yml', 'configmap.yml'], {
        namespace: await newNamespace(cluster),
        jobIterations: 100_000,
        qps: 50,
      });
      const handle = await start({ jobs: [job] });
      await eventually(async () => (await runsOf(job)) > 5);
      await handle.delete();
      expect([await runsOf(job), await madeBy(cluster, 'clusterroles', job)]).to.eql([0, []]);
      expect((await cluster.get('namespace', job.namespace)).status.phase).to.equal('Active');
    });

    it('leaves everything with deletionPolicy Orphan', async () => {
      const job = counting();
      const handle = await start({ jobs: [job], deletionPolicy: 'Orphan' });
      await handle.succeeded();
      await handle.delete();
      expect(await runsOf(job)).to.equal(1);
    });

    it('spares a BurnerJob with the same job name, even in the same namespace', async () => {
      const job = createJob('generated.yml', { jobIterations: 20, qps: 10 });
      const remove = {
        name: 'remove',
        jobType: 'delete',
        objects: [{ kind: 'Secret', labelSelector: { 'kube-burner.io/job': job.name } }],
      };
      const secret = { objectTemplate: 'secret.yml', runOnce: true };
      const handles = await Promise.all([
        start({ jobs: [job, remove] }),
        start({ jobs: [{ ...job, objects: [...job.objects, secret] }] }),
      ]);
      await Promise.all(handles.map((handle) => handle.succeeded()));
      expect([await runsOf(job), namesOf(await madeBy(cluster, 'secrets', job))]).to.eql([40, [`${job.name}/o-0-1`]]);
      const uids = await Promise.all(handles.map(async (handle) => (await handle.get()).metadata.uid));
      const maker = uids.indexOf(
        (await cluster.get('namespace', job.name)).metadata.labels['burner-operator.io/owner'],
      );
      await handles[maker].delete();
      const owners = (await madeBy(cluster, 'configmaps', job)).map(
        ({ metadata }) => metadata.labels['burner-operator.io/owner'],
      );
      expect(owners).to.eql(Array(20).fill(uids[1 - maker]));
      await handles[1 - maker].delete();
      expect(await madeBy(cluster, 'namespaces', job)).to.eql([]);
    });

    it('does not hang when its namespace and rights are gone, and says what was left', async () => {
      const home = await workplace(cluster);
      const job = createJob('clusterrole.yml');
      const handle = await home.start({ jobs: [job] });
      await handle.succeeded();
      await cluster.kubectl(['delete', 'clusterrolebinding', `${home.namespace}-burner-runner`]);
      await cluster.request('DELETE', `/api/v1/namespaces/${home.namespace}`);
      await handle.gone();
      const { message } = await eventually(
        async () =>
          (await cluster.get('events', '-n', 'default')).items.find(({ reason }) => reason === 'ObjectsLeft') ?? false,
      );
      const [, ...args] = message.split('What is left: ')[1].split(' ');
      expect(await cluster.kubectl(args)).to.include(`${job.name}-0`);
    });
  });
});
