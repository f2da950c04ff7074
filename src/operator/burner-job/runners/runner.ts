import { Failure, failureOf, problemOf, type Problem } from '../../../api/failure.js';
import { logTo, type Log } from '../../../api/log.js';
import type { RunResult } from '../../../api/run-result.js';
import type { RunEvent, RunnerGroup } from '../../../engine/environment.js';
import { execute } from '../../../engine/execute.js';
import { onAbort } from '../../../kube/abort.js';
import { KubeClient } from '../../../kube/client.js';
import type { Connection } from '../../../kube/connection.js';
import { redactText } from '../../../results/redact.js';
import { loadRunRequest, type RunRequest } from '../worker/run-request.js';
import { withoutSecrets } from '../worker/redact-messages.js';
import {
  decode,
  pageName,
  readNote,
  STOP,
  ConfigMapChannel,
  type Notes,
  type RunnerState,
} from './config-map-channel.js';

// What a runner pod does.

const KEPT_EVENTS = 200;

/** A barrier is one ConfigMap: each runner writes its key, and goes on when all keys are there. */
class PodRunnerGroup implements RunnerGroup {
  readonly count: number;
  private readonly pages = new Map<string, Notes>();
  private readonly waiting = new Set<() => void>();

  constructor(
    private readonly channel: ConfigMapChannel,
    private readonly request: RunRequest,
    readonly index: number,
    private readonly secrets: string[],
  ) {
    this.count = request.spec.runners!.count;
  }

  /** Aborts `run` when a runner or the operator writes the stop ConfigMap. */
  async listen(run: AbortController): Promise<void> {
    const { synced, done } = this.channel.follow('meeting', run.signal, (name, notes) => {
      this.pages.set(name, notes);
      const [note] = name === pageName(this.request.uuid, 'meeting', STOP) ? Object.values(notes) : [];
      const problem = note && decode<Problem>(note);
      if (problem) run.abort(failureOf(problem));
      for (const check of this.waiting) check();
    });
    done.catch((error: unknown) => run.abort(error));
    await synced.catch(() => {});
  }

  async exchange<T>(name: string, contribution: T, signal: AbortSignal): Promise<T[]> {
    signal.throwIfAborted();
    await this.channel.post('meeting', name, String(this.index), contribution);
    const page = () => this.pages.get(pageName(this.request.uuid, 'meeting', name)) ?? {};
    await new Promise<void>((resolve, reject) => {
      const release = onAbort(signal, () => reject(signal.reason));
      const check = () => {
        if (Object.keys(page()).length < this.count) return;
        this.waiting.delete(check);
        release();
        resolve();
      };
      this.waiting.add(check);
      check();
    });
    return Object.values(page()).map((note) => decode<T>(note));
  }

  stopAll({ problems }: RunResult): Promise<void> {
    return this.channel.post('meeting', STOP, String(this.index), withoutSecrets(problems.at(-1), this.secrets));
  }
}

export interface RunnerOptions {
  connection: Connection;
  namespace: string;
  uuid: string;
  index: number;
  log: Log;
}

/** Runs one share of a BurnerJob's plan, from where an earlier pod for the same share had got to. */
export async function runShare({ connection, namespace, uuid, index, log }: RunnerOptions): Promise<void> {
  const client = new KubeClient(connection);
  const request = await readNote<RunRequest>(client, namespace, pageName(uuid, 'order', 'spec'), 'order');
  if (!request) throw new Failure('InvalidSpec', `there is no run ${uuid} in namespace ${namespace}`);
  const key = String(index);
  const earlier = await readNote<RunnerState>(client, namespace, pageName(uuid, 'state', key), key);
  if (earlier?.result.endTime) return;

  const channel = new ConfigMapChannel(client, request.home, uuid);
  const secrets: string[] = [];
  const runnerGroup = new PodRunnerGroup(channel, request, index, secrets);
  const run = new AbortController();
  await runnerGroup.listen(run);
  const quietLog = logTo((level, message, fields) => log[level](redactText(message, secrets), fields));
  const { plan, env } = await loadRunRequest(request, client, quietLog, secrets);
  let events: RunEvent[] = earlier?.events ?? [];
  let posting = Promise.resolve();
  let backlog = 0;
  const publish = (result: RunResult) => {
    backlog++;
    const post = () =>
      channel.post('state', key, key, withoutSecrets({ result, events }, secrets)).finally(() => backlog--);
    return (posting = posting.then(post, post));
  };
  const result = await execute(plan, {
    ...env,
    connection,
    runnerGroup,
    identity: { ...env.identity, runner: index },
    signal: run.signal,
    resume: earlier && { ...earlier.result, interruptions: (earlier.result.interruptions ?? 0) + 1 },
    checkpoint: publish,
    onProgress: (progress) =>
      void (backlog === 0 && publish(progress).catch((error: unknown) => log.warn(problemOf(error).message))),
    onEvent: (event) => (events = [...events.slice(-KEPT_EVENTS), event]),
    emitLine: (line) => process.stdout.write(`${line}\n`),
  });
  await publish(result);
}
