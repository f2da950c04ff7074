import type { BurnerJob } from '../../api/burner-job.js';
import { messageOf, type Problem } from '../../api/failure.js';
import { API_VERSION } from '../../api/resource.js';
import type { RunResult } from '../../api/run-result.js';
import type { KubeClient } from '../../kube/client.js';
import { knownResource, resourcePath } from '../../kube/discovery.js';
import { compareRuns, regressionOf, type Comparison } from './compare.js';
import { loadRecord } from './record-store.js';

export const BURNER_JOBS = knownResource(API_VERSION, 'BurnerJob', 'burnerjobs');

export interface BaselineOutcome {
  /** For status.baseline. */
  status: { uuid?: string; message: string };
  problem?: Problem;
  comparison?: Comparison;
}

/** Throws, saying why, if there is none. */
async function lastPassingRun(client: KubeClient, burnerJob: BurnerJob, currentUuid: string): Promise<RunResult> {
  const { namespace, name: ownName } = burnerJob.metadata;
  const name = burnerJob.spec.baseline?.name ?? ownName;
  const source =
    name === ownName ? burnerJob : await client.getOrUndefined<BurnerJob>(resourcePath(BURNER_JOBS, namespace, name));
  if (!source) throw new Error(`BurnerJob ${name} does not exist`);
  const passed = (source.status?.history ?? []).filter(
    ({ phase, uuid }) => phase === 'Succeeded' && uuid !== currentUuid,
  );
  for (const { uuid } of passed) {
    const record = await loadRecord(client, source, uuid);
    if (record && !record.result.dryRun) return record.result;
  }
  throw new Error(`BurnerJob ${name} has no earlier run that passed${passed.length > 0 ? ' and has its results' : ''}`);
}

/** Compares a finished run as `spec.baseline` asks. It never throws: having no baseline is an outcome. */
export async function checkBaseline(
  client: KubeClient,
  burnerJob: BurnerJob,
  result: RunResult,
): Promise<BaselineOutcome> {
  const { required, tolerances } = burnerJob.spec.baseline ?? {};
  try {
    const baseline = await lastPassingRun(client, burnerJob, result.uuid);
    const comparison = compareRuns(baseline, result, tolerances);
    if (comparison.rows.length === 0)
      throw new Error(`run ${baseline.uuid} has no measured latency in common with this one`);
    const problem = regressionOf(comparison);
    const outcome = problem?.message ?? `no regression in ${comparison.rows.length} figures`;
    const message = [outcome, ...comparison.notes.slice(0, 3)].join('; ').slice(0, 2000);
    return { status: { uuid: baseline.uuid, message }, problem, comparison };
  } catch (error) {
    const message = `no baseline: ${messageOf(error)}`;
    return { status: { message }, problem: required ? { reason: 'Regressed', message } : undefined };
  }
}
