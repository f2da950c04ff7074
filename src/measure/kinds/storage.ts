import type { KubeObject } from '../../api/resource.js';
import { amountOf } from '../../kube/quantity.js';
import { conditionStage, placeInJob, type Conditioned, type Source } from '../timing/stages.js';

type Claim = KubeObject<
  { storageClassName?: string; resources?: { requests?: { storage?: string } } },
  { phase?: string; capacity?: { storage?: string } }
>;

export const isTooSmall = ({ spec, status }: Claim) =>
  amountOf(status?.capacity?.storage) < amountOf(spec?.resources?.requests?.storage);

const phaseStage = (name: string, field: string) => ({
  name,
  field,
  reached: ({ status }: Claim) => status?.phase === name,
});

export const CLAIM: Source<Claim> = {
  apiVersion: 'v1',
  kind: 'PersistentVolumeClaim',
  last: 'Bound',
  stages: [
    phaseStage('Pending', 'pendingLatency'),
    phaseStage('Bound', 'bindingLatency'),
    { ...phaseStage('Lost', 'lostLatency'), incidental: true },
  ],
  describe: (claim) => ({
    ...placeInJob(claim),
    pvcName: claim.metadata.name,
    size: claim.spec?.resources?.requests?.storage,
    storageClass: claim.spec?.storageClassName ?? '',
  }),
};

export const CLAIM_RESIZE: Source<Claim> = {
  ...CLAIM,
  last: 'Resize',
  key: ({ metadata }) => `${metadata.uid}/resize`,
  beginsWhen: (claim) => claim.status?.phase === 'Bound' && isTooSmall(claim),
  stages: [{ name: 'Resize', field: 'resizeLatency', reached: (claim) => !isTooSmall(claim) }],
  describe(claim) {
    const { size: _, ...fields } = CLAIM.describe(claim);
    return { ...fields, [isTooSmall(claim) ? 'size' : 'resizedCapacity']: claim.status?.capacity?.storage };
  },
};

export const DATA_VOLUME: Source<KubeObject<unknown, Conditioned>> = {
  apiVersion: 'cdi.kubevirt.io/v1beta1',
  kind: 'DataVolume',
  last: 'Ready',
  stages: ['Bound', 'Running', 'Ready'].map((type) => conditionStage(type, `dv${type}Latency`)),
  describe: (volume) => ({ ...placeInJob(volume), dvName: volume.metadata.name }),
};

export const VOLUME_SNAPSHOT: Source<KubeObject<unknown, { readyToUse?: boolean }>> = {
  apiVersion: 'snapshot.storage.k8s.io/v1',
  kind: 'VolumeSnapshot',
  last: 'Ready',
  stages: [{ name: 'Ready', field: 'vsReadyLatency', reached: ({ status }) => status?.readyToUse }],
  describe: (snapshot) => ({ ...placeInJob(snapshot), vsName: snapshot.metadata.name }),
};
