import { readFileSync } from 'node:fs';
import { expect } from 'chai';
import { builtInRule } from '#src/engine/waiting/readiness-rules.js';

describe('the built-in readiness rules', () => {
  it('tell waiting from ready for each kind that the manual lists', () => {
    const replicas = [
      { observedGeneration: 1, replicas: 2, updatedReplicas: 2, readyReplicas: 1 },
      { readyReplicas: 2 },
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
      DaemonSet: [{ observedGeneration: 1, desiredNumberScheduled: 2, numberReady: 1 }, { numberReady: 2 }],
      Job: condition('Complete'),
      PersistentVolumeClaim: [{ phase: 'Pending' }, { phase: 'Bound' }],
      VolumeSnapshot: [{ readyToUse: false }, { readyToUse: true }],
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
});
