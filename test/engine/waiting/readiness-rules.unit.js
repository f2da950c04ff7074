import { readFileSync } from 'node:fs';
import { expect } from 'chai';
import { builtInRule } from '#src/engine/waiting/readiness-rules.js';

describe('the built-in readiness rules', () => {
  it('tell waiting from ready for each kind that the manual lists', () => {
    const replicas = [
      { observedGeneration: 1, replicas: 2, updatedReplicas: 2, readyReplicas: 1 },
      { readyReplicas: 2, availableReplicas: 2 },
    ];
    const condition = (type) => [
      { conditions: [{ type, status: 'False' }] },
      { conditions: [{ type, status: 'True' }] },
    ];
    const progress = {
      ...Object.fromEntries(
        ['Deployment', 'ReplicaSet', 'ReplicationController', 'StatefulSet', 'VirtualMachineInstanceReplicaSet'].map(
          (kind) => [kind, replicas],
        ),
      ),
      ...Object.fromEntries(
        ['Pod', 'VirtualMachine', 'VirtualMachineInstance', 'DataVolume', 'DataSource'].map((kind) => [
          kind,
          condition('Ready'),
        ]),
      ),
      DaemonSet: [
        { observedGeneration: 1, desiredNumberScheduled: 2, updatedNumberScheduled: 2, numberReady: 1 },
        { numberReady: 2, numberAvailable: 2 },
      ],
      Job: condition('Complete'),
      PersistentVolumeClaim: [{ phase: 'Pending' }, { phase: 'Bound' }],
      VolumeSnapshot: [{ readyToUse: false }, { readyToUse: true }],
      VirtualMachineInstanceMigration: [{ phase: 'Running' }, { phase: 'Succeeded' }],
      Build: [{ phase: 'Running' }, { phase: 'Complete' }],
      CustomResourceDefinition: condition('Established'),
      BuildConfig: [{ lastVersion: 0 }, { lastVersion: 1 }],
    };
    const manual = readFileSync(new URL('../../../docs/workloads.md', import.meta.url), 'utf8');
    const [, rows] = /^\| Kind +\| Ready.*\n.*\n((?:\|.*\n)+)/m.exec(manual);
    const listed = rows.match(/(?<=^\|)[^|]+/gm).flatMap((cell) => cell.match(/\w+/g));
    expect(Object.keys(progress)).to.have.members(listed);
    expect(builtInRule('ConfigMap')).to.equal(undefined);
    for (const [kind, [before, change]] of Object.entries(progress)) {
      const verdicts = [undefined, before, { ...before, ...change }].map((status) =>
        builtInRule(kind)({ metadata: { generation: 1 }, spec: { replicas: 2 }, status }),
      );
      expect(
        verdicts.map((verdict) => verdict === true),
        kind,
      ).to.eql([false, false, true]);
    }
  });

  const READY = { observedGeneration: 2, replicas: 3, readyReplicas: 3, availableReplicas: 3, updatedReplicas: 3 };
  const ON_NODES = { desiredNumberScheduled: 3, numberReady: 3, numberAvailable: 3, updatedNumberScheduled: 3 };
  const overdue = { readyReplicas: 2, conditions: [{ type: 'Progressing', reason: 'ProgressDeadlineExceeded' }] };
  const onDelete = { updateStrategy: { type: 'OnDelete' } };
  const partition = { updateStrategy: { rollingUpdate: { partition: 2 } } };
  const growing = [{ resources: { requests: { storage: '2Gi' } } }, { phase: 'Bound', capacity: { storage: '1Gi' } }];
  const rollouts = [
    ['StatefulSet', {}, { observedGeneration: 1 }, 'not yet seen by its controller'],
    ['StatefulSet', {}, { updatedReplicas: 2 }, '2 of 3 replicas updated'],
    ['StatefulSet', partition, { updatedReplicas: 0 }, '0 of 1 replicas updated'],
    ['StatefulSet', partition, { updatedReplicas: 1 }, true],
    ['StatefulSet', onDelete, { updatedReplicas: 0 }, true],
    ['DaemonSet', {}, { updatedNumberScheduled: 1 }, 'updated on 1 of 3 nodes'],
    ['DaemonSet', {}, { numberAvailable: 2 }, 'available on 2 of 3 nodes'],
    ['DaemonSet', onDelete, { updatedNumberScheduled: 0 }, true],
    ['Deployment', {}, { replicas: 4 }, '3 of 4 replicas updated'],
    ['Deployment', {}, { availableReplicas: 2 }, '2 of 3 replicas available'],
    ['Deployment', { paused: true }, { updatedReplicas: 0 }, true],
    ['Deployment', {}, overdue, { failed: 'ProgressDeadlineExceeded' }],
    ['PersistentVolumeClaim', ...growing, 'not yet resized'],
  ];
  for (const [kind, spec, status, verdict] of rollouts) {
    it(`judge a changed ${kind} with ${JSON.stringify({ ...spec, ...status })}`, () => {
      const object = { metadata: { generation: 2 }, spec: { replicas: 3, ...spec } };
      expect(builtInRule(kind)({ ...object, status: { ...READY, ...ON_NODES, ...status } })).to.eql(verdict);
    });
  }

  it('let a new Deployment outlast the default progress deadline, but not its own', () => {
    const judge = (progressDeadlineSeconds) =>
      builtInRule('Deployment')({
        metadata: { generation: 1 },
        spec: { replicas: 3, progressDeadlineSeconds },
        status: { ...READY, ...overdue },
      });
    expect([judge(600), judge(30)]).to.eql(['2 of 3 replicas ready', { failed: 'ProgressDeadlineExceeded' }]);
  });
});
