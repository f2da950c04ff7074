import type { Static, TSchema } from 'typebox';
import { choice, integer, list, object, optional, text, timestamp } from './schema.js';

export const GROUP = 'burner-operator.io';
export const VERSION = 'v1alpha1';
export const API_VERSION = `${GROUP}/${VERSION}`;
export const DEFAULT_SERVICE_ACCOUNT = 'burner-runner';

export interface ObjectMeta {
  name: string;
  namespace?: string;
  generateName?: string;
  uid?: string;
  resourceVersion?: string;
  generation?: number;
  creationTimestamp?: string;
  deletionTimestamp?: string;
  labels?: Record<string, string>;
  annotations?: Record<string, string>;
  finalizers?: string[];
  ownerReferences?: { apiVersion: string; kind: string; name: string; uid: string; controller?: boolean }[];
}

/** `namespace/name`, or the name of an object that has no namespace. */
export const keyOf = ({ namespace, name }: ObjectMeta): string => (namespace ? `${namespace}/${name}` : name);

export const userNameOf = (namespace: string, account = DEFAULT_SERVICE_ACCOUNT) =>
  `system:serviceaccount:${namespace}:${account}`;

export interface KubeObject<Spec = Record<string, unknown>, Status = Record<string, unknown>> {
  apiVersion: string;
  kind: string;
  metadata: ObjectMeta;
  spec?: Spec;
  status?: Status;
}

/** One of our three kinds, as the API server returns it. */
export interface CustomResource<Spec, Status> extends KubeObject<Spec, Status> {
  metadata: ObjectMeta & { namespace: string; uid: string; generation: number; resourceVersion: string };
  spec: Spec;
}

/** All that the CRD and the field reference of a kind are generated from. */
export interface KindDefinition {
  kind: string;
  plural: string;
  shortName: string;
  description: string;
  spec: TSchema;
  status: TSchema;
  columns: { name: string; type: 'string' | 'integer' | 'number' | 'date'; jsonPath: string; priority?: number }[];
}

const conditionSchema = object('One aspect of the state.', {
  type: text('The aspect, such as Ready.'),
  status: choice('Whether it holds.', ['True', 'False', 'Unknown']),
  reason: text('The cause, as one CamelCase word.'),
  message: text('The cause, for people.'),
  lastTransitionTime: timestamp('When the status last changed.'),
  observedGeneration: optional(integer('The generation that this condition describes.')),
});
export type Condition = Static<typeof conditionSchema>;

export const commonStatusFields = {
  observedGeneration: optional(integer('The generation that this status describes; -1 at first.', { default: -1 })),
  conditions: optional(
    list('The state, in the conventions of kstatus.', conditionSchema, {
      'x-kubernetes-list-type': 'map',
      'x-kubernetes-list-map-keys': ['type'],
    }),
  ),
};
