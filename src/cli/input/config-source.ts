import { randomUUID } from 'node:crypto';
import { Failure } from '../../api/failure.js';
import { localAccess, type Access, type LocalOptions } from '../../workload/access.js';
import { loadPlan, withGoFloats, type WorkloadSource } from '../../workload/load.js';
import type { Identity } from '../../workload/manifests.js';
import type { ConfigFlags } from '../flags/config.js';
import { readMap } from './user-metadata.js';

const LABEL_VALUE = /^[A-Za-z0-9]([\w.-]{0,61}[A-Za-z0-9])?$/;

export function identityOf({ uuid = randomUUID() }: ConfigFlags): Identity {
  if (LABEL_VALUE.test(uuid)) return { uuid, runId: randomUUID() };
  throw new Failure(
    'InvalidSpec',
    '--uuid becomes a label: use up to 63 letters, digits, dashes, dots and underscores',
  );
}

export async function accessFor(flags: ConfigFlags, options: LocalOptions = {}): Promise<Access> {
  if (!flags.config) throw new Failure('InvalidSpec', 'name a config with -c');
  const base = { configPath: flags.config, ...options };
  const userData = flags.userData ? await readMap(flags.userData, localAccess(base)) : undefined;
  const vars = userData && (withGoFloats(userData.map, userData.document) as Record<string, unknown>);
  return localAccess({ ...base, vars });
}

export function planFor(flags: ConfigFlags, access: Access, { uuid }: Identity, more: Partial<WorkloadSource> = {}) {
  const { config, set, allowMissing, metricsEndpoint: endpointsFile } = flags;
  return loadPlan({ config, set, allowMissing, endpointsFile, uuid, ...more }, access);
}
