import { rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { BurnerJob, BurnerJobStatus } from '../../api/burner-job.js';
import { messageOf } from '../../api/failure.js';
import type { RunResult } from '../../api/run-result.js';
import { RunResultBuilder } from '../../engine/run/result-builder.js';
import { checkBaseline } from '../../results/history/baseline.js';
import { pruneRecords, saveRecord } from '../../results/history/record-store.js';
import { controlPlaneResult } from '../../measure/stats/merge-results.js';
import { makeRecord } from '../../results/history/run-record.js';
import type { OperatorContext } from '../runtime/controller.js';
import { publishRunResults } from '../measurement/status.js';
import type { ActiveRun } from './worker/active-run.js';

// What a run leaves besides its status: a record, files, and figures on the Measurements that it referred to.

/** Where a run's files go. Without a uuid, the parent of all the BurnerJob's runs. */
export const outputDirectory = ({ settings }: OperatorContext, { metadata }: BurnerJob, uuid = '') =>
  join(settings.dataDir ?? join(tmpdir(), 'burner-operator'), 'runs', metadata.namespace, metadata.name, uuid);

export function storeRecord(
  context: OperatorContext,
  job: BurnerJob,
  run: ActiveRun,
  result = run.result,
  comparison?: Comparison,
) {
  const { name, namespace } = job.metadata;
  const { config: _config, set: _set, vars: _vars, files, ...settings } = run.request.spec;
  const spec = { ...settings, ...(run.config as object), files: files && Object.keys(files) };
  return saveRecord(context.client, job, { ...makeRecord({ name, namespace, spec, result }), comparison });
}
type Comparison = Awaited<ReturnType<typeof checkBaseline>>['comparison'];

async function publish(
  context: OperatorContext,
  job: BurnerJob,
  { request, referenced, result }: ActiveRun,
): Promise<void> {
  for (const [position, { name }] of (request.spec.measurementRefs ?? []).entries()) {
    const measured = result.jobs.flatMap((each, index) => {
      const [config, place] = [request.measurements[position]!, referenced[index]?.[position] ?? -1];
      const figures =
        config.name === 'controlPlane' && place >= 0
          ? each.controlPlane && controlPlaneResult(each.controlPlane, config)
          : each.measurements?.[place];
      return figures ? [{ job: each.name, result: figures }] : [];
    });
    // A job that missed a threshold says the most; else the last that had samples.
    const shown =
      measured.find((each) => each.result.breaches) ?? measured.findLast((each) => !each.result.empty) ?? measured[0];
    if (shown)
      await publishRunResults(context.client, job.metadata.namespace, name, {
        burnerJob: job.metadata.name,
        uuid: result.uuid,
        ...shown,
      });
  }
}

/** A run that has failed on more than its thresholds says nothing about speed. */
export async function compareWithBaseline({ client }: OperatorContext, job: BurnerJob, result: RunResult) {
  const { baseline, dryRun } = job.spec;
  const isComparable = baseline && !dryRun && result.problems.every(({ reason }) => reason === 'ThresholdExceeded');
  return isComparable ? checkBaseline(client, job, result) : undefined;
}

/** Compares an ended run with its baseline and stores it. It may be called again if the status write then fails. */
export async function conclude(context: OperatorContext, job: BurnerJob, run: ActiveRun) {
  const report = new RunResultBuilder(structuredClone(run.result), context.log);
  const { result } = report;
  const baseline = await run.compared();
  if (baseline?.problem) report.addProblem(baseline.problem);
  await storeRecord(context, job, run, result, baseline?.comparison).catch((error: unknown) => {
    report.warn(`the results were not stored for reports and baselines: ${messageOf(error)}`);
  });
  await publish(context, job, run);
  return { result, baseline: baseline?.status };
}

export async function pruneHistory(
  context: OperatorContext,
  job: BurnerJob,
  kept: BurnerJobStatus['history'] = [],
): Promise<void> {
  const dropped = (job.status?.history ?? [])
    .map(({ uuid }) => uuid)
    .filter((uuid) => !kept.some((each) => each.uuid === uuid));
  if (dropped.length > 0) await pruneRecords(context.client, job, dropped);
  for (const uuid of dropped) await rm(outputDirectory(context, job, uuid), { recursive: true, force: true });
}
