import { fileURLToPath } from 'node:url';

const SIMULATED = 'simulated.test/node';

/** Pod, Service and node addresses in a simulated cluster are made up: never connect to one. */
export const kwokFlags = (kubeconfig) => ({
  kubeconfig,
  config: fileURLToPath(new URL('stages.yaml', import.meta.url)),
  cidr: '10.244.0.0/16',
  'manage-all-nodes': false,
  'manage-nodes-with-annotation-selector': `${SIMULATED}=true`,
  'node-lease-duration-seconds': 200,
});

export function simulatedNode(name, labels = {}) {
  const capacity = { cpu: '256', memory: '1Ti', 'ephemeral-storage': '1Ti', pods: '2000' };
  return {
    apiVersion: 'v1',
    kind: 'Node',
    metadata: {
      name,
      annotations: { [SIMULATED]: 'true' },
      labels: {
        'kubernetes.io/hostname': name,
        'kubernetes.io/os': 'linux',
        'kubernetes.io/arch': 'amd64',
        'node-role.kubernetes.io/worker': '',
        ...labels,
      },
    },
    status: { capacity, allocatable: capacity },
  };
}

export const simulatedStorageClass = {
  apiVersion: 'storage.k8s.io/v1',
  kind: 'StorageClass',
  metadata: { name: 'standard', annotations: { 'storageclass.kubernetes.io/is-default-class': 'true' } },
  provisioner: 'simulated.test/volumes',
  allowVolumeExpansion: true,
};
