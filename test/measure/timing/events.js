export const T0 = Date.parse('2026-01-01T00:00:00Z');
export const POD = { apiVersion: 'v1', kind: 'Pod' };

const stamp = (ms) => new Date(ms).toISOString().replace(/\.\d+/, '');

/** A watch event of a pod. `created` and `written` are on the server's clock. */
export function podEvent({
  type = 'ADDED',
  name = 'one',
  revision = 2,
  created,
  written = created,
  reached = [],
  receivedAt,
  fromList = false,
}) {
  const metadata = {
    name,
    namespace: 'shop',
    uid: name,
    resourceVersion: String(revision),
    creationTimestamp: stamp(created),
    managedFields: [{ time: stamp(written) }],
  };
  const conditions = reached.map((condition) => ({
    type: condition,
    status: 'True',
    lastTransitionTime: stamp(written),
  }));
  const object = { ...POD, metadata, spec: { containers: [{ name: 'main' }] }, status: { conditions } };
  return { type, object, receivedAt, fromList, replayed: fromList };
}
