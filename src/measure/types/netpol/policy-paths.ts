import type { KubeObject } from '../../../api/resource.js';
import type { Container } from '../../kinds/pod.js';

type Labels = Record<string, string>;

interface Selector {
  matchLabels?: Labels;
  matchExpressions?: { key: string; operator: string; values?: string[] }[];
}

interface PolicyPort {
  protocol?: string;
  port?: number | string;
  endPort?: number;
}

interface Peer {
  podSelector?: Selector;
  namespaceSelector?: Selector;
  ipBlock?: object;
}

export type Policy = KubeObject<{ podSelector?: Selector; ingress?: { from?: Peer[]; ports?: PolicyPort[] }[] }>;

export interface Endpoint {
  name: string;
  namespace: string;
  ip: string;
  labels: Labels;
  namespaceLabels: Labels;
  ports: NonNullable<Container['ports']>;
}

export interface Path {
  client: Endpoint;
  host: string;
  port: number;
}

function matches(selector: Selector | undefined, labels: Labels): boolean {
  return (
    Object.entries(selector?.matchLabels ?? {}).every(([key, value]) => labels[key] === value) &&
    (selector?.matchExpressions ?? []).every(({ key, operator, values = [] }) => {
      const holds = operator.endsWith('In') ? values.includes(labels[key]!) : Object.hasOwn(labels, key);
      return holds === (operator === 'In' || operator === 'Exists');
    })
  );
}

const admits = ({ podSelector, namespaceSelector, ipBlock }: Peer, client: Endpoint, namespace?: string) =>
  !ipBlock &&
  (namespaceSelector ? matches(namespaceSelector, client.namespaceLabels) : client.namespace === namespace) &&
  matches(podSelector, client.labels);

/** The ports that the rule opens and the server declares; for a server that declares none, the rule's single ports. */
function portsOf(allowed: PolicyPort[] | undefined, server: Endpoint): number[] {
  const isTcp = ({ protocol = 'TCP' }: { protocol?: string }) => protocol === 'TCP';
  const rules = allowed?.length ? allowed.filter(isTcp) : [{}];
  if (server.ports.length === 0)
    return rules.flatMap(({ port, endPort }) => (typeof port === 'number' && !endPort ? port : []));
  const opens = ({ port, endPort }: PolicyPort, { name, containerPort }: Endpoint['ports'][number]) =>
    typeof port === 'number' ? containerPort >= port && containerPort <= (endPort ?? port) : !port || port === name;
  return server.ports.flatMap((each) =>
    isTcp(each) && rules.some((rule) => opens(rule, each)) ? each.containerPort : [],
  );
}

/** The TCP connections between these pods that the policy's ingress rules allow. */
export function* pathsOf({ metadata: { namespace }, spec }: Policy, pods: Endpoint[]): Generator<Path> {
  const servers = pods.filter((pod) => pod.namespace === namespace && matches(spec?.podSelector, pod.labels));
  for (const { from, ports } of servers.length ? (spec?.ingress ?? []) : []) {
    const clients = pods.filter((pod) => !from?.length || from.some((peer) => admits(peer, pod, namespace)));
    for (const server of servers)
      for (const port of portsOf(ports, server))
        yield* clients.filter((client) => client !== server).map((client) => ({ client, host: server.ip, port }));
  }
}
