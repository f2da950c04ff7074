import { parentPort, workerData } from 'node:worker_threads';
import { Failure, problemOf, type Problem } from '../../../api/failure.js';
import { logTo, type LogLevel } from '../../../api/log.js';
import { userNameOf } from '../../../api/resource.js';
import type { RunResult } from '../../../api/run-result.js';
import type { Environment, RunEvent } from '../../../engine/environment.js';
import { execute } from '../../../engine/execute.js';
import { RunResultBuilder } from '../../../engine/run/result-builder.js';
import { KubeClient } from '../../../kube/client.js';
import type { Connection } from '../../../kube/connection.js';
import { reportMemory } from '../../../measure/thread/memory-gauge.js';
import { redact } from '../../../results/redact.js';
import type { Plan } from '../../../workload/plan.js';
import { removeHookPod } from './hook-pod.js';
import { ProgressLink, type Progress } from './progress-link.js';
import { loadRunRequest, type RunRequest } from './run-request.js';
import { withoutSecrets } from './redact-messages.js';
import { checkForRunners, Supervisor } from '../runners/supervisor.js';

// One run of a BurnerJob, in a thread of its own: whatever its templates do, the controllers go on.

export interface ThreadData {
  request: RunRequest;
  connection: Connection;
  fence: SharedArrayBuffer;
  resume: RunResult;
}

export type FromThread =
  | { alive: true }
  | { log: [LogLevel, string, Record<string, unknown> | undefined] }
  | { line: string }
  | { event: RunEvent }
  /** The config as it was understood, and where in it each of measurementRefs ended up, by job. */
  | { config: unknown; referenced: number[][] }
  | { progress: Progress }
  | { checkpoint: RunResult }
  | { judge: RunResult }
  /** The answer to `halt`; null before the run has begun and after its end. */
  | { last: RunResult | null }
  | { done: RunResult };

export type ToThread = { cancel: string } | { saved: true } | { judged: Problem | undefined } | { halt: true };

const { request, connection, fence, resume } = workerData as ThreadData;
const secrets: string[] = [];
const post = (message: FromThread) => parentPort!.postMessage(withoutSecrets(message, secrets));
const progressLink = new ProgressLink();
const cancel = new AbortController();
const awaitingSave: (() => void)[] = [];
let onJudged: ((problem: Problem | undefined) => void) | undefined;
let latest = (): Promise<RunResult | null> => Promise.resolve(null);

parentPort!.on('message', (message: ToThread) => {
  if ('cancel' in message) cancel.abort(new Failure('Cancelled', message.cancel));
  else if ('judged' in message) onJudged?.(message.judged);
  else if ('halt' in message) void latest().then((last) => post({ last: last?.endTime ? null : last }));
  else awaitingSave.shift()?.();
});
const log = logTo((level, message, fields) => post({ log: [level, message, fields] }));
setInterval(() => post({ alive: true }), 1000);
reportMemory('run');

function describe(plan: Plan): void {
  // In the order of a job's results, where the control plane is not among the others.
  const referenced = plan.jobs.map(({ measurements }) => {
    const inOrder = measurements.toSorted(
      (a, b) => Number(a.name === 'controlPlane') - Number(b.name === 'controlPlane'),
    );
    return request.measurements.map((config) => inOrder.indexOf(config));
  });
  post({ config: redact(plan.config, secrets), referenced });
}

async function run(): Promise<RunResult> {
  const { home, spec, uuid } = request;
  const impersonate = userNameOf(home.namespace, home.serviceAccountName);
  const client = new KubeClient(connection, { impersonate, fence });

  const onEvent = (event: RunEvent) => post({ event });
  const { plan, env, sizing } = await loadRunRequest({ ...request, sizing: resume.sizing }, client, log, secrets);
  describe(plan);
  if (spec.runners) checkForRunners(plan, spec.runners.count);
  const delegate: Environment['delegate'] =
    spec.runners && ((load) => new Supervisor({ ...request, sizing }, load, onEvent).perform());
  const result = await execute(plan, {
    ...env,
    connection,
    impersonate,
    fence,
    resume: { ...resume, sizing },
    delegate,
    onEvent,
    signal: cancel.signal,
    emitLine: (line) => post({ line }),
    onStart: (refresh) => (latest = refresh),
    onProgress: (soFar) => post({ progress: progressLink.pack(soFar) }),
    checkpoint: (checkpoint) =>
      new Promise((resolve) => {
        awaitingSave.push(resolve);
        post({ checkpoint });
      }),
    judge: (judge) =>
      new Promise((resolve) => {
        onJudged = resolve;
        post({ judge });
      }),
  });
  if (plan.jobs.some((job) => job.hooks.length > 0 || job.healthCheck !== undefined)) {
    await removeHookPod(client, home.namespace, uuid).catch((error: unknown) => log.warn(problemOf(error).message));
  }
  return result;
}

function failed(error: unknown): RunResult {
  const report = new RunResultBuilder(resume, log);
  report.addProblem(problemOf(error));
  return report.end();
}
post({ done: await run().catch(failed) });
