import { expect } from 'chai';
import { startCluster } from '../../../../dev/cluster/cluster.js';
import { startKubeVirt } from '../../../tools/kubevirt.js';
import { createJob, init, passing } from '../../../tools/workloads.js';

const files = {
  'vm.yml':
    'apiVersion: kubevirt.io/v1\nkind: VirtualMachine\nmetadata: {name: vm}\nspec: {running: true, template: {}}',
  'dv.yml': 'apiVersion: cdi.kubevirt.io/v1beta1\nkind: DataVolume\nmetadata: {name: dv}',
  'pvc.yml':
    'apiVersion: v1\nkind: PersistentVolumeClaim\nmetadata: {name: pvc}\nspec: {accessModes: [ReadWriteOnce], resources: {requests: {storage: 1Mi}}}',
};

describe('a kubevirt job', () => {
  let cluster, kubeVirt;
  before(async () => (kubeVirt = await startKubeVirt((cluster = await startCluster()))));
  beforeEach(() => (kubeVirt.calls.length = 0));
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
    await passing(cluster, workload(steps, { objectWait: true }), { files });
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
    await passing(cluster, workload(operations), { files });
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

  it('fails on a volume that does not exist', async () => {
    const { code, result } = await init(cluster, workload([['add-volume', { volumeName: 'none' }]]), { files });
    expect([code, result.jobs[1].errors[0].class]).to.eql([1, 'NotFound']);
  });
});
