import { setTimeout as sleep } from 'node:timers/promises';
import { NETWORK_POLICIES } from '#src/kube/discovery.js';
import { watch } from '#src/kube/watch.js';
import { clientFor } from '../kube/setup.js';
import { output } from '../../dev/processes/processes.js';

const nft = (script) => output('nft', ['-f', '-'], { input: script });

/**
 * Stands in for a network plugin, in the test's own network namespace. It drops traffic to `addresses`, and once a
 * policy appears it lets through what `effectOf(policy)` gives: `{from: [address], to, afterMs}` entries.
 * `openedAfter` holds, by policy name, how long each of them really took.
 */
export async function enforcePolicies(cluster, addresses, effectOf) {
  await nft(`table ip policies {
    set allowed { type ipv4_addr . ipv4_addr; }
    chain forward {
      type filter hook forward priority -10;
      ct state established accept
      ip saddr . ip daddr @allowed accept
      ip daddr { ${addresses.join()} } drop
    }
  }`);
  const [client, controller, openedAfter] = [await clientFor(cluster.kubeconfig), new AbortController(), {}];
  const onEvent = async ({ type, object, fromList }) => {
    const seen = performance.now();
    for (const { from, to, afterMs } of type === 'ADDED' && !fromList ? await effectOf(object) : []) {
      void sleep(afterMs)
        .then(() => nft(`add element ip policies allowed { ${from.map((client) => `${client} . ${to}`).join()} }`))
        .then(() => (openedAfter[object.metadata.name] ??= []).push(performance.now() - seen));
    }
  };
  await watch(client, NETWORK_POLICIES, { signal: controller.signal, onEvent }).synced;
  const stop = () => {
    controller.abort();
    client.close();
    return nft('delete table ip policies');
  };
  return { openedAfter, stop };
}
