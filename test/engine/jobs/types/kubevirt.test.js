import { expect } from 'chai';
import { startCluster } from '../../../../dev/cluster/cluster.js';
import { addRunnerAccount, installOperator } from '../../../../dev/cluster/operator.js';
import { startKubeVirt } from '../../../tools/kubevirt.js';
import { createJob, init, passing } from '../../../tools/workloads.js';

const files = {
  'vm.yml':
    'apiVersion: kubevirt.io/v1\nkind: VirtualMachine\nmetadata: {name: vm}\nspec: {running: true, template: {}}',
  'dv.yml': 'apiVersion: cdi.kubevirt.io/v1beta1\nkind: DataVolume\nmetadata: {name: dv}',
  'pvc.yml':
    'apiVersion: v1\nkind: PersistentVolumeClaim\nmetadata: {name: pvc}\nspec: {accessModes: [ReadWriteOnce], resources: {requests: {storage: 1Mi}}}',
};

describe("a kubevirt job, under the chart's role", () => {
  let cluster, kubeVirt, runner;
  before(async () => {
    kubeVirt = await startKubeVirt((cluster = await startCluster()));
    await installOperator(cluster);
    await addRunnerAccount(cluster, 'default');
    runner = { kubeconfig: await cluster.kubeconfigFor({ namespace: 'default', name: 'burner-runner' }) };
  });
  beforeEach(() => Object.assign(kubeVirt, { calls: [], migrationsFailAt: undefined }));
  after(async () => {
    await kubeVirt?.stop();
    await cluster?.stop();
  });

  function workload(operations, settings) {
    const made = createJob(['vm.yml', 'dv.yml', 'pvc.yml']);
    const objects = operations.map(([kubeVirtOp, inputVars]) => ({
      kubeVirtOp,
      inputVars,
      labelSelector: { 'kube-burner.io/job': made.name },
    }));
    return {
      jobs: [made, { name: 'ops', jobType: 'kubevirt', qps: 100, maxWaitTimeout: '30s', objects, ...settings }],
    };
  }

  it('waits for each operation to take effect before the next', async () => {
    const steps = [
      ['stop', {}, 'virtualmachines', {}, 'running'],
      ['start', { startPaused: true }, 'virtualmachines', { paused: true }, 'stopped'],
      ['unpause', {}, 'virtualmachineinstances', {}, 'paused'],
      ['pause', {}, 'virtualmachineinstances', {}, 'running'],
      ['restart', { force: 'yes' }, 'virtualmachines', { gracePeriodSeconds: 0 }, 'paused'],
      ['stop', { force: true }, 'virtualmachines', { gracePeriod: 0 }, 'running'],
      ['start', {}, 'virtualmachines', {}, 'stopped'],
      ['migrate', {}, 'migrations', 'vm-ops-0-', undefined],
      ['migrate', {}, 'migrations', 'vm-ops-0-', undefined],
    ];
    await passing(runner, workload(steps, { objectWait: true }), { files });
    expect(kubeVirt.calls.map(({ operation, resource, body, state }) => [operation, resource, body, state])).to.eql(
      steps.map(([operation, , ...rest]) => [operation, ...rest]),
    );
  });

  it('plugs volumes in and out', async () => {
    const operations = [
      ['add-volume', { volumeName: 'dv' }],
      ['add-volume', { volumeName: 'pvc', diskType: 'lun', serial: 's', cache: 'none', persist: true }],
      ['remove-volume', { volumeName: 'dv' }],
    ];
    await passing(runner, workload(operations), { files });
    expect(kubeVirt.calls.map(({ operation, resource, body }) => [`${resource}/${operation}`, body])).to.eql([
      [
        'virtualmachineinstances/addvolume',
        {
          name: 'dv',
          disk: { name: 'dv', disk: { bus: 'scsi' }, serial: 'dv' },
          volumeSource: { dataVolume: { name: 'dv', hotpluggable: true } },
        },
      ],
      [
        'virtualmachines/addvolume',
        {
          name: 'pvc',
          disk: { name: 'pvc', lun: { bus: 'scsi' }, serial: 's', cache: 'none' },
          volumeSource: { persistentVolumeClaim: { claimName: 'pvc', hotpluggable: true } },
        },
      ],
      ['virtualmachineinstances/removevolume', { name: 'dv' }],
    ]);
  });

  for (const [stage, reason] of [
    ['scheduling', 'target pod shutdown during migration'],
    ['transfer', 'the guest writes too fast'],
  ]) {
    it(`fails with the reason, not by timeout, when a migration fails in ${stage}`, async () => {
      kubeVirt.migrationsFailAt = stage;
      const { result } = await init(runner, workload([['migrate']]), { files });
      expect(result.problems.map((each) => each.reason)).to.eql(['ObjectFailed']);
      expect(result.problems[0].message).to.include(reason);
    });
  }

  it('fails alike when a create job made the migration', async () => {
    kubeVirt.migrationsFailAt = 'transfer';
    const [machines] = workload([]).jobs;
    const jobs = [machines, createJob('migration.yml', { namespace: machines.namespace })];
    const migration =
      'apiVersion: kubevirt.io/v1\nkind: VirtualMachineInstanceMigration\nmetadata: {name: m}\nspec: {vmiName: vm}';
    const { result } = await init(runner, { jobs }, { files: { ...files, 'migration.yml': migration } });
    expect(result.problems[0]).to.include({ reason: 'ObjectFailed' });
    expect(result.problems[0].message).to.include('the guest writes too fast');
  });

  it('may use every measurement of machines, volumes and snapshots', async () => {
    const snapshot = (group, kind) => `apiVersion: ${group}\nkind: ${kind}\nmetadata: {name: snapshot}`;
    const more = {
      'volume.yml': snapshot('snapshot.storage.k8s.io/v1', 'VolumeSnapshot'),
      'machine.yml': snapshot('snapshot.kubevirt.io/v1beta1', 'VirtualMachineSnapshot'),
    };
    const { jobs } = workload([['migrate']]);
    jobs[0].objects.push(...Object.keys(more).map((objectTemplate) => ({ objectTemplate })));
    const names = ['vmiLatency', 'vmimLatency', 'dataVolumeLatency', 'volumeSnapshotLatency'];
    const global = { gc: true, measurements: names.map((name) => ({ name })) };
    const { result } = await passing(runner, { global, jobs }, { files: { ...files, ...more } });
    const measured = result.jobs.flatMap((job) => job.measurements).filter(({ samples }) => samples.measured > 0);
    expect(measured.map(({ name }) => name)).to.include.members(names);
  });

  it('fails on a volume that does not exist', async () => {
    const { code, result } = await init(runner, workload([['add-volume', { volumeName: 'none' }]]), { files });
    expect([code, result.jobs[1].errors[0].class]).to.eql([1, 'NotFound']);
  });
});
