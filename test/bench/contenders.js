import { createHash } from 'node:crypto';
import { KubeClient } from '#src/kube/client.js';
import { loadConnection } from '#src/kube/connection.js';
import { listPages } from '#src/kube/list.js';
import { workplace } from '../operator/burner-job/setup.js';
import { startCluster } from '../../dev/cluster/cluster.js';
import { spawnBurner } from '../../dev/processes/burner.js';
import { startOperator } from '../tools/operator.js';
import { start } from '../../dev/processes/processes.js';
import { workloadDirectory } from '../tools/workloads.js';
import { cpuMsOf, megabytesOf, usageOf } from './usage.js';
import { FILES } from './workloads.js';

const inShell =
  (launch) =>
  async ({ kubeconfig }, config, more = []) => {
    const cwd = workloadDirectory(config, FILES);
    const args = ['init', '-c', 'cfg.yml', '--kubeconfig', kubeconfig, '--skip-log-file', ...more];
    return { cwd, ...(await usageOf(() => launch(args, { cwd }))) };
  };

/** Each runs a config on a cluster, and gives `{cpuMs, peakMb, seconds}`. */
export const CONTENDERS = {
  'kube-burner': inShell((args, options) => start(process.env.KUBE_BURNER ?? 'kube-burner', args, options)),
  'burner init': inShell(spawnBurner),

  /** What the run adds to an operator that is up already. */
  async BurnerJob(cluster, config) {
    const [operator, home] = [await startOperator(cluster), await workplace(cluster)];
    const [cpuBefore, idleMb, began] = [cpuMsOf(operator.pid), megabytesOf(operator.pid, 'VmRSS'), performance.now()];
    const status = await (
      await home.start({ ...config, files: FILES })
    ).succeeded({ timeout: 3_600_000, interval: 250 });
    const peakMb = megabytesOf(operator.pid, 'VmHWM');
    const usage = {
      cpuMs: cpuMsOf(operator.pid) - cpuBefore,
      status,
      peakMb,
      addedMb: peakMb - idleMb,
      seconds: (performance.now() - began) / 1000,
    };
    await operator.stop();
    return usage;
  },
};

/** Every run gets a new local cluster, so that none pays for the objects of the one before. */
export async function onNewCluster(work, nodes = 10) {
  const cluster = await startCluster({ nodes });
  const client = new KubeClient(await loadConnection({ kubeconfig: cluster.kubeconfig }));
  try {
    return await work(cluster, client);
  } finally {
    client.close();
    await cluster.stop();
  }
}

/**
 * The number of objects in the cluster and a digest of them, without what differs from run to run. A random value
 * counts by its length and alphabet, and by how many different ones there are.
 */
export async function fingerprint(client, resource) {
  const hash = createHash('sha256');
  const drawn = new Set();
  const steady = (name, value) => {
    if (!name.startsWith('random-')) return [name, value];
    drawn.add(value);
    return [name, value.replace(/[A-Za-z\d]/g, 'x')];
  };
  let count = 0;
  for await (const page of listPages(client, resource, { namespace: 'bench' })) {
    for (const { metadata, data = {}, spec } of page) {
      hash.update(
        JSON.stringify([
          metadata.name,
          Object.entries(metadata.labels).filter(([key]) => !/uuid|runid|owner|topology/.test(key)),
          metadata.annotations?.source,
          Object.entries(data).map(([name, value]) => steady(name, atob(value))),
          spec?.containers.map(({ name, image, resources, env }) => [
            name,
            image,
            resources,
            env.map((each) => steady(each.name, each.value)),
          ]),
        ]),
      );
      count++;
    }
  }
  return `${count} ${hash.digest('hex').slice(0, 12)} with ${drawn.size} random values`;
}
