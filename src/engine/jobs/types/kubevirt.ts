import { LABEL } from '../../../api/labels.js';
import { keyOf, type KubeObject, type ObjectMeta } from '../../../api/resource.js';
import { ApiError, hasStatus, type KubeClient } from '../../../kube/client.js';
import { backOffMs } from '../../../kube/retry-policy.js';
import { CLAIMS, knownResource, resourcePath, selectorOf } from '../../../kube/discovery.js';
import { jobLabels } from '../../../workload/manifests.js';
import type { PlannedObject } from '../../../workload/plan.js';
import { YAML_1_1_BOOLEANS } from '../../../workload/yaml-scalars.js';
import {
  builtInRule,
  conditionIsTrue,
  conditionOf,
  migrationOf,
  type Rule,
  type Watched,
} from '../../waiting/readiness-rules.js';
import { forEachMatch, type Batch } from '../for-each-match.js';
import type { JobContext } from '../job-context.js';
import type { Waiter } from '../../waiting/waiter.js';

const SUBRESOURCES = 'subresources.kubevirt.io/v1';
const VMS = knownResource('kubevirt.io/v1', 'VirtualMachine', 'virtualmachines');
const VMIS = knownResource('kubevirt.io/v1', 'VirtualMachineInstance', 'virtualmachineinstances');
const MIGRATIONS = knownResource(
  'kubevirt.io/v1',
  'VirtualMachineInstanceMigration',
  'virtualmachineinstancemigrations',
);
const DATA_VOLUMES = knownResource('cdi.kubevirt.io/v1beta1', 'DataVolume', 'datavolumes');

const VOLUME_CONFLICT_RETRIES = 8;

type Options = PlannedObject['inputVars'];
const isOn = (value: unknown) => YAML_1_1_BOOLEANS.get(`${value as string}`) === true;

async function volumeSource(client: KubeClient, namespace: string | undefined, name: string, signal: AbortSignal) {
  const has = (resource: typeof CLAIMS) => client.getOrUndefined(resourcePath(resource, namespace, name), { signal });
  if (await has(DATA_VOLUMES)) return { dataVolume: { name, hotpluggable: true } };
  if (await has(CLAIMS)) return { persistentVolumeClaim: { claimName: name, hotpluggable: true } };
  throw new ApiError(404, {
    reason: 'NotFound',
    message: `${namespace}/${name} is neither a DataVolume nor a PersistentVolumeClaim`,
  });
}

async function addVolumeBody(client: KubeClient, { namespace }: ObjectMeta, options: Options, signal: AbortSignal) {
  const { volumeName: name, diskType, serial, cache } = options as Record<string, string | undefined>;
  const disk = {
    name,
    [diskType ?? 'disk']: { bus: 'scsi' },
    serial: String(serial ?? name),
    cache: cache || undefined,
  };
  return { name, disk, volumeSource: await volumeSource(client, namespace, name!, signal) };
}

async function operate(
  { run, job, identity }: JobContext,
  { object, iteration }: Batch,
  vm: ObjectMeta,
  signal: AbortSignal,
): Promise<KubeObject | undefined> {
  const { client } = run;
  const { inputVars: options, kubeVirtOp } = object;
  const put = async (on: typeof VMS, body: object) => {
    const path = resourcePath({ ...on, apiVersion: SUBRESOURCES }, vm.namespace, vm.name, kubeVirtOp!.replace('-', ''));
    for (let failures = 0; ; failures++) {
      try {
        return await client.update<undefined>(path, body, { signal, discardBody: true });
      } catch (error) {
        if (!hasStatus(error, 409) || !kubeVirtOp!.endsWith('-volume') || failures === VOLUME_CONFLICT_RETRIES)
          throw error;
        await client.beforeRetry(backOffMs(failures), signal);
      }
    }
  };
  const volumeHolder = isOn(options.persist) ? VMS : VMIS;
  switch (kubeVirtOp!) {
    case 'start':
      return put(VMS, isOn(options.startPaused) ? { paused: true } : {});
    case 'stop':
      return put(VMS, isOn(options.force) ? { gracePeriod: 0 } : {});
    case 'restart':
      return put(VMS, isOn(options.force) ? { gracePeriodSeconds: 0 } : {});
    case 'pause':
    case 'unpause':
      return put(VMIS, {});
    case 'add-volume':
      return put(volumeHolder, await addVolumeBody(client, vm, options, signal));
    case 'remove-volume':
      return put(volumeHolder, { name: options.volumeName });
    case 'migrate': {
      const labels = { ...jobLabels(job.name, identity), [LABEL.iteration]: String(iteration) };
      const metadata = { generateName: `${vm.name}-${job.name}-${iteration}-`, labels };
      const body = { apiVersion: MIGRATIONS.apiVersion, kind: MIGRATIONS.kind, metadata, spec: { vmiName: vm.name } };
      return client.create<KubeObject>(resourcePath(MIGRATIONS, vm.namespace), body, { signal });
    }
  }
}

/** The key of each machine's latest migration. */
const migrationsOf = new WeakMap<Waiter, Map<string, string>>();

/** What a restart or a migration replaces. It is compared with its earlier value, as the cluster's clock is not ours. */
const MARKS: Partial<Record<string, (vmi: Watched) => string | undefined>> = {
  restart: ({ metadata }) => metadata.uid,
  migrate: (vmi) => migrationOf(vmi)?.migrationUid,
};

function ruleFor({ kubeVirtOp, inputVars }: PlannedObject, marks: Map<string, string | undefined>): Rule | undefined {
  const isNew = (vmi: Watched) => MARKS[kubeVirtOp!]!(vmi) !== marks.get(keyOf(vmi.metadata));
  const rules: Partial<Record<string, Rule>> = {
    start: conditionIsTrue(isOn(inputVars.startPaused) ? 'Paused' : 'Ready'),
    stop: (vm) => conditionOf(vm, 'Ready')?.reason === 'VMINotExists' || 'still running',
    restart: (vmi) => (isNew(vmi) ? conditionIsTrue('Ready')(vmi) : 'not yet restarted'),
    pause: conditionIsTrue('Paused'),
    unpause: (vm) => conditionOf(vm, 'Paused')?.status !== 'True' || 'still paused',
    migrate(vmi) {
      const { failed, completed, failureReason = 'no reason is given' } = (isNew(vmi) && migrationOf(vmi)) || {};
      return failed ? { failed: `its migration failed: ${failureReason}` } : completed || 'not yet migrated';
    },
  };
  return rules[kubeVirtOp!];
}

export const jobType = forEachMatch({
  verb: 'update',
  resourceOf: (run, { kind = 'VirtualMachine' }) => run.discovery.findKind(kind, 'kubevirt.io'),

  async prepare(work, batch) {
    const { run, waiter, job } = work;
    const { object, resource, iteration } = batch;
    if (object.kubeVirtOp === 'migrate')
      await run.record(await run.discovery.resolve(MIGRATIONS.apiVersion, MIGRATIONS.kind));
    const marks = new Map<string, string | undefined>();
    const markOf = MARKS[object.kubeVirtOp!];
    const rule = object.wait && !object.waitOptions ? ruleFor(object, marks) : undefined;
    const subject = rule && {
      rule,
      resource: markOf ? VMIS : resource,
      // An instance has the labels of its machine's template, which need not be those of the machine.
      labelSelector: markOf ? '' : selectorOf(object.labelSelector),
      mayBeAbsent: object.kubeVirtOp === 'restart',
    };
    const tracker = subject && waiter.track(`operation${job.objects.indexOf(object)}/${iteration}`, subject);
    // A migration that fails before its target pod runs leaves no trace on the instance.
    const migrations =
      rule && object.kubeVirtOp === 'migrate'
        ? waiter.track('migrations', {
            rule: builtInRule(MIGRATIONS.kind)!,
            resource: MIGRATIONS,
            labelSelector: selectorOf(jobLabels(job.name, work.identity)),
          })
        : undefined;
    const latest = migrationsOf.get(waiter) ?? new Map<string, string>();
    migrationsOf.set(waiter, latest);
    const expect = object.waitOptions && (await waiter.expectationFor(object, resource, object.labelSelector));
    return async (vm, signal) => {
      const vmi =
        tracker &&
        markOf &&
        (await run.client.getOrUndefined<Watched>(resourcePath(VMIS, vm.namespace, vm.name), { signal }));
      if (vmi) marks.set(keyOf(vm), markOf(vmi));
      const migration = await operate(work, batch, vm, signal);
      // Of several operations on a machine between two waits, only the last one's state will hold.
      waiter.forget(keyOf(vm));
      if (latest.has(keyOf(vm))) waiter.forget(latest.get(keyOf(vm))!);
      tracker?.expect(keyOf(vm));
      if (migration && migrations) {
        latest.set(keyOf(vm), keyOf(migration.metadata));
        migrations.expect(keyOf(migration.metadata));
      }
      expect?.(vm);
    };
  },
});
