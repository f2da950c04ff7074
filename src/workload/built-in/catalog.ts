// The built-in workloads and their parameters. The files of each are in deploy/workloads/NAME.
import type { Static, TObject, TProperties, TSchema } from 'typebox';
import { duration, flag, integer, number, object, optional, text, textMap } from '../../api/schema.js';

/** What a workload asks of the nodes: so many pods on each, or so many in all. */
export type Demand = { parameter: string; perNode: number } | { parameter: string; pods: number };

export interface BuiltIn {
  name: string;
  description: string;
  schema: TSchema;
  parameters: Record<string, Parameter>;
  demandOf?: (parameters: never) => Demand;
}

export interface Parameter {
  /** A duration has none. */
  type?: 'integer' | 'number' | 'boolean' | 'string' | 'object';
  description: string;
  default: unknown;
}

const byDefault = <Schema extends TSchema>(value: Static<Schema>, schema: Schema): Schema => ({
  ...schema,
  default: value,
});
const count = (value: number, description: string, maximum = 1_000_000) =>
  byDefault(value, integer(description, { minimum: 1, maximum }));

// Parameters become part of a config, so a text holds only what its field there could.
const IMAGE_PART = { pattern: '^[A-Za-z0-9]([\\w.:/@-]*[A-Za-z0-9])?$' };
const LABELS = {
  propertyNames: { pattern: '^[\\w./-]+$' },
  additionalProperties: { type: 'string', pattern: '^[\\w.-]*$' },
};

const common = (name: string, qps: number) => ({
  qps: byDefault(qps, number('Requests a second.', { exclusiveMinimum: 0 })),
  targetNamespace: byDefault(
    name,
    text('The namespace for its objects, or the base of their names.', {
      pattern: '^[a-z0-9]([-a-z0-9]*[a-z0-9])?$',
      maxLength: 55,
    }),
  ),
  gc: byDefault(true, flag('Delete what the run created when it ends.')),
});

const withPods = {
  podReadyThreshold: byDefault('30s', duration('The run fails if the P99 from creation to Ready is higher.')),
  nodeSelector: byDefault({}, { ...textMap('Use only the nodes with these labels.'), ...LABELS }),
  registry: byDefault('registry.k8s.io', text('Where the image pause:3.10 comes from.', IMAGE_PART)),
};

function builtIn<Own extends TProperties>(
  name: string,
  description: string,
  { qps, own, demandOf }: { qps: number; own: Own; demandOf?: (parameters: Static<TObject<Own>>) => Demand },
): BuiltIn {
  const parameters: TProperties = { ...own, ...(demandOf && withPods), ...common(name, qps) };
  const fields = Object.entries(parameters).map(([key, schema]) => [key, optional(schema)] as const);
  const schema = object(description, Object.fromEntries(fields));
  return { name, description, schema, parameters: parameters as Record<string, Parameter>, demandOf };
}

export const BUILT_INS: BuiltIn[] = [
  builtIn('smoke', 'Starts a few pods, in under a minute. It suits a gate after a deployment.', {
    qps: 10,
    own: { pods: count(20, 'Pods to start.') },
    demandOf: ({ pods }) => ({ parameter: 'pods', pods }),
  }),
  builtIn('node-density', 'Fills every schedulable node up to a number of pods.', {
    qps: 20,
    own: { podsPerNode: count(50, 'Pods on each node at the peak, counting those that are there already.') },
    demandOf: ({ podsPerNode }) => ({ parameter: 'podsPerNode', perNode: podsPerNode }),
  }),
  builtIn('cluster-density', 'Creates namespaces that each hold what two small applications have.', {
    qps: 20,
    own: {
      namespaces: count(20, 'Each gets 2 Deployments, Services and NetworkPolicies, and 3 ConfigMaps and Secrets.'),
      replicas: count(2, 'Pods of each Deployment.'),
    },
    demandOf: ({ namespaces, replicas }) => ({ parameter: 'namespaces', pods: namespaces * 2 * replicas }),
  }),
  builtIn('api-intensive', 'Creates, reads, patches and deletes ConfigMaps while watches listen. It starts no pod.', {
    qps: 50,
    own: {
      objects: count(200, 'ConfigMaps, 50 to a namespace.'),
      objectBytes: count(2048, 'Size of the data of each.'),
      watchers: count(10, 'Watches that are open while they are patched.', 10_000),
      callThreshold: byDefault('5s', duration("The run fails if the P99 of a job's calls is higher.")),
    },
  }),
  builtIn('crd-scale', 'Creates CRDs, times them until they are established, then creates objects of each.', {
    qps: 10,
    own: { crds: count(30, 'CRDs, in the group scale.example.com.'), objectsPerCrd: count(1, 'Objects of each.') },
  }),
  builtIn('pvc-density', 'Creates volume claims, each with a pod that mounts it.', {
    qps: 5,
    own: {
      claims: count(20, 'Claims to create.'),
      size: byDefault('1Gi', text('Size of each.', { pattern: '^[0-9]+(\\.[0-9]+)?([kMGTP]|[KMGTP]i)?$' })),
      storageClass: byDefault(
        '',
        text("Their class; without it, the cluster's default.", { pattern: '^[a-z0-9.-]*$' }),
      ),
    },
    demandOf: ({ claims }) => ({ parameter: 'claims', pods: claims }),
  }),
  builtIn('service-density', 'Creates many Services over the same few pods.', {
    qps: 10,
    own: {
      services: count(100, 'Services to create.'),
      endpoints: count(5, 'Pods behind each Service.'),
      probe: byDefault(false, flag('Time each Service until it takes a connection. This needs real nodes.')),
      probeImage: byDefault('node:24-alpine', text('With probe: the image of the probe and the pods.', IMAGE_PART)),
    },
    demandOf: ({ endpoints }) => ({ parameter: 'endpoints', pods: endpoints }),
  }),
];
