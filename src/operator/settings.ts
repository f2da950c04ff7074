import { durationMs } from '../api/duration.js';
import { version } from '../api/version.js';
import type { Connection } from '../kube/connection.js';

/** The flags of `burner operator`. */
export interface OperatorFlags {
  kubeconfig?: string;
  kubeContext?: string;
  watchNamespace?: string;
  sinks?: 'pod' | 'local';
  dataDir?: string;
  metricsPort?: number;
  image?: string;
  imageOfPod?: string;
  hookImage?: string;
  memoryLimit?: number;
  observerGroup?: string;
  allowHost: string[];
  maxConcurrentRuns: number;
  maxObjects?: number;
  maxQps?: number;
  leaderElect?: boolean;
  leaseNamespace?: string;
  leaseDuration: string;
}

export type Settings = ReturnType<typeof settingsOf>;

/** The flags, with the defaults that depend on where the operator runs. */
export function settingsOf(
  { allowHost, leaseDuration, ...flags }: OperatorFlags,
  { inCluster, namespace }: Connection,
) {
  return {
    ...flags,
    allowHosts: allowHost,
    sinks: flags.sinks ?? (inCluster ? 'pod' : 'local'),
    image: flags.image ?? `burner-operator:${version}`,
    memoryLimit: flags.memoryLimit ?? (Math.floor(process.constrainedMemory() / 2 ** 20) || undefined),
    metricsPort: flags.metricsPort ?? (inCluster ? 8080 : undefined),
    leaderElect: flags.leaderElect ?? inCluster,
    leaseNamespace: flags.leaseNamespace ?? namespace,
    leaseDurationMs: durationMs(leaseDuration),
  };
}
