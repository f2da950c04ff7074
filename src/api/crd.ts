import { GROUP, VERSION, type KindDefinition } from './resource.js';

/** The schema as a CRD may hold it: the API server prunes unknown fields, and forbids saying so. */
const structural = (schema: object): object =>
  JSON.parse(
    JSON.stringify(schema, (key, value: unknown) =>
      key === 'additionalProperties' && value === false ? undefined : value,
    ),
  ) as object;

export function customResourceDefinition({
  kind,
  plural,
  shortName,
  description,
  spec,
  status,
  columns,
}: KindDefinition) {
  const properties = {
    apiVersion: { type: 'string', description: 'The API group and version.' },
    kind: { type: 'string', description: 'The kind of this object.' },
    metadata: { type: 'object' },
    spec: structural(spec),
    // Until the operator has seen the object, kstatus and Argo CD must not take it for current.
    status: { ...structural(status), default: { observedGeneration: -1 } },
  };
  const required = 'required' in spec || 'x-kubernetes-validations' in spec ? { required: ['spec'] } : {};
  if (!required.required) Object.assign(properties.spec, { default: {} });
  return {
    apiVersion: 'apiextensions.k8s.io/v1',
    kind: 'CustomResourceDefinition',
    metadata: { name: `${plural}.${GROUP}` },
    spec: {
      group: GROUP,
      scope: 'Namespaced',
      names: {
        kind,
        listKind: `${kind}List`,
        plural,
        singular: kind.toLowerCase(),
        shortNames: [shortName],
        categories: ['burner'],
      },
      versions: [
        {
          name: VERSION,
          served: true,
          storage: true,
          subresources: { status: {} },
          additionalPrinterColumns: columns,
          schema: { openAPIV3Schema: { type: 'object', description, ...required, properties } },
        },
      ],
    },
  };
}
