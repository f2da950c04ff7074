import type { Command } from 'commander';
import type { KubeClient } from '../../kube/client.js';

export interface ClusterFlags {
  kubeconfig?: string;
  kubeContext?: string;
  namespace?: string;
}

export const withClusterFlags = (command: Command): Command =>
  command
    .option('--kubeconfig <file>', "default: KUBECONFIG, ~/.kube/config, then the pod's account")
    .option('--kube-context <name>', 'context of the kubeconfig to use');

export const withNamespaceFlags = (command: Command): Command =>
  withClusterFlags(command).option('-n, --namespace <name>', "default: the context's namespace");

/** Connects as the flags say, and closes the connections when `work` is done. */
export async function usingCluster<Result>(
  flags: ClusterFlags,
  work: (client: KubeClient, namespace: string) => Promise<Result>,
): Promise<Result> {
  const { loadConnection } = await import('../../kube/connection.js');
  const { KubeClient } = await import('../../kube/client.js');
  const connection = await loadConnection({ kubeconfig: flags.kubeconfig, context: flags.kubeContext });
  const client = new KubeClient(connection);
  try {
    return await work(client, flags.namespace ?? connection.namespace);
  } finally {
    client.close();
  }
}
