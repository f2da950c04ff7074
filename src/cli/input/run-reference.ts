import { existsSync, readFileSync } from 'node:fs';
import type { BurnerJob } from '../../api/burner-job.js';
import { Failure } from '../../api/failure.js';
import type { KubeClient } from '../../kube/client.js';
import { resourcePath } from '../../kube/discovery.js';
import { BURNER_JOBS } from '../../results/history/baseline.js';
import { loadRecord } from '../../results/history/record-store.js';
import { decodeRecord, type RunRecord } from '../../results/history/run-record.js';
import { usingCluster, type ClusterFlags } from '../flags/cluster.js';

const invalid = (message: string) => new Failure('InvalidSpec', message);

export async function getBurnerJob(client: KubeClient, namespace: string, name: string): Promise<BurnerJob> {
  const burnerJob = await client.getOrUndefined<BurnerJob>(resourcePath(BURNER_JOBS, namespace, name));
  if (!burnerJob) throw invalid(`there is no BurnerJob ${name} in namespace ${namespace}`);
  return burnerJob;
}

function chooseRun({ metadata: { name }, status }: BurnerJob, stepsBack = '0', uuidPrefix?: string): string {
  const uuids = (status?.history ?? []).map(({ uuid }) => uuid);
  if (uuids.length === 0)
    throw invalid(`BurnerJob ${name} has not finished a run yet; follow it with: burner watch ${name}`);
  const [uuid, another] = uuidPrefix ? uuids.filter((one) => one.startsWith(uuidPrefix)) : [uuids[Number(stepsBack)]];
  if (uuid && !another) return uuid;
  throw invalid(
    `BurnerJob ${name} has ${another ? 'several such runs' : 'no such run'}; its history holds ${uuids.join(', ')}`,
  );
}

/** A JSON report on disk, or a BurnerJob's finished run: NAME, NAME~2 (two before the last) or NAME@UUID. */
export async function findRecord(reference: string, flags: ClusterFlags): Promise<RunRecord> {
  if (/\.json(\.gz)?$/i.test(reference) || reference.includes('/')) {
    if (!existsSync(reference)) throw invalid(`${reference}: no such file`);
    return decodeRecord(readFileSync(reference), reference);
  }
  const [, name, stepsBack, uuidPrefix] = /^([^~@]+)(?:~(\d+)|@(.+))?$/.exec(reference) ?? [];
  if (!name) throw invalid(`"${reference}" names no run; write NAME, NAME~1, NAME@UUID or FILE.json`);
  return usingCluster(flags, async (client, namespace) => {
    const burnerJob = await getBurnerJob(client, namespace, name);
    const uuid = chooseRun(burnerJob, stepsBack, uuidPrefix);
    const record = await loadRecord(client, burnerJob, uuid);
    if (record) return record;
    const { reason, message } = burnerJob.status!.history!.find((run) => run.uuid === uuid)!;
    throw invalid(
      `no results are stored for run ${uuid} of BurnerJob ${name}, which ended as ${reason}${message ? `: ${message}` : ''}`,
    );
  });
}
