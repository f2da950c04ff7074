import { createHash } from 'node:crypto';
import { Failure } from '../../api/failure.js';
import { API_VERSION, GROUP, type ObjectMeta } from '../../api/resource.js';
import type { KubeClient } from '../../kube/client.js';
import { CONFIG_MAPS, resourcePath } from '../../kube/discovery.js';
import { decodeRecord, encodeRecord, type RunRecord } from './run-record.js';

// Each run's record is a ConfigMap that its BurnerJob owns. Its name follows from the run, so nothing is ever listed.

const KEY = 'record.json.gz';

interface Owner {
  metadata: { name: string; namespace: string; uid: string };
}

interface ConfigMap {
  metadata: ObjectMeta;
  binaryData?: Record<string, string>;
}

function recordName({ metadata: { name, uid } }: Owner, uuid: string): string {
  const digest = createHash('sha256').update(`${uid}/${uuid}`).digest('hex').slice(0, 12);
  return `${name.slice(0, 200).replace(/[.-]+$/, '')}-run-${digest}`;
}

const pathOf = (owner: Owner, uuid: string) =>
  resourcePath(CONFIG_MAPS, owner.metadata.namespace, recordName(owner, uuid));

const isOwned = ({ metadata }: ConfigMap, owner: Owner): boolean =>
  metadata.ownerReferences?.some(({ uid }) => uid === owner.metadata.uid) ?? false;

/** Stores a record, in place of an earlier one of the same run. */
export async function saveRecord(client: KubeClient, owner: Owner, record: RunRecord): Promise<void> {
  const { name, namespace, uid } = owner.metadata;
  const { uuid } = record.result;
  const existing = await client.getOrUndefined<ConfigMap>(pathOf(owner, uuid));
  if (existing && !isOwned(existing, owner))
    throw new Failure('InternalError', `ConfigMap ${existing.metadata.name} is in the way of the run's record`);
  const body = {
    apiVersion: 'v1',
    kind: 'ConfigMap',
    metadata: {
      name: recordName(owner, uuid),
      labels: { 'app.kubernetes.io/managed-by': 'burner-operator', [`${GROUP}/record-of`]: uid },
      annotations: { [`${GROUP}/uuid`]: uuid },
      ownerReferences: [{ apiVersion: API_VERSION, kind: 'BurnerJob', name, uid, controller: true }],
    },
    binaryData: { [KEY]: encodeRecord(record).toString('base64') },
  };
  if (existing) await client.update(pathOf(owner, uuid), body, { discardBody: true });
  else await client.create(resourcePath(CONFIG_MAPS, namespace), body, { discardBody: true });
}

export async function loadRecord(client: KubeClient, owner: Owner, uuid: string): Promise<RunRecord | undefined> {
  const stored = await client.getOrUndefined<ConfigMap>(pathOf(owner, uuid));
  if (!stored || !isOwned(stored, owner)) return undefined;
  return decodeRecord(Buffer.from(stored.binaryData?.[KEY] ?? '', 'base64'), `ConfigMap ${stored.metadata.name}`);
}

/** Deletes the records of the runs that have dropped out of the history. */
export async function pruneRecords(client: KubeClient, owner: Owner, droppedUuids: string[]): Promise<void> {
  for (const uuid of droppedUuids) {
    const stored = await client.getOrUndefined<ConfigMap>(pathOf(owner, uuid));
    if (!stored || !isOwned(stored, owner)) continue;
    await client.delete(pathOf(owner, uuid), { body: { preconditions: { uid: stored.metadata.uid } } });
  }
}
