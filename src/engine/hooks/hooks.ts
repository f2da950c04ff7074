import { Failure, messageOf } from '../../api/failure.js';
import type { HookStage } from '../../api/workload.js';
import type { Job } from '../../workload/plan.js';
import type { Commands } from '../environment.js';
import type { Run } from '../run/run.js';
import { runnable } from './script-files.js';

const TAIL_CHARACTERS = 1200;

/** Runs the commands of a run's jobs at their stages. */
export class Hooks {
  private commands?: Commands;
  private readonly background = new Map<Promise<void>, Job>();

  constructor(private readonly run: Run) {}

  /** Background hooks start first; the others then run one by one, and the first that fails throws. */
  async fire(job: Job, stage: HookStage, options: { iteration?: number; signal?: AbortSignal } = {}): Promise<void> {
    if (!this.run.isLeader && stage !== 'onEachIteration') return;
    const hooks = job.hooks.filter(({ when }) => when === stage);
    const env = { BURNER_STAGE: stage, BURNER_ITERATION: String(options.iteration ?? '') };
    const execute = (command: string[]) =>
      this.execute(job, `${stage} hook ${command[0]}`, runnable(command), env, options.signal);
    for (const { cmd } of hooks.filter(({ background }) => background)) {
      const running = this.run.attempt(() => execute(cmd), job).finally(() => this.background.delete(running));
      this.background.set(running, job);
    }
    for (const { cmd } of hooks.filter(({ background }) => !background)) await execute(cmd);
  }

  async execute(
    job: Job,
    what: string,
    command: string[],
    env: Record<string, string> = {},
    signal = this.run.signal,
  ): Promise<void> {
    signal.throwIfAborted();
    this.commands ??= this.run.env.commands(this.run.client);
    let tail = '';
    const onOutput = (text: string) => {
      tail = (tail + text).slice(-TAIL_CHARACTERS);
      this.run.log.debug(text.trimEnd(), { job: job.name, hook: what });
    };
    const variables = { BURNER_UUID: this.run.result.uuid, BURNER_JOB: job.name, ...env };
    const code = await this.commands.run(command, { env: variables, signal, onOutput }).catch((error: unknown) => {
      signal.throwIfAborted();
      throw error instanceof Failure
        ? error
        : new Failure('HookFailed', `job ${job.name}: ${what} did not run: ${messageOf(error)}`);
    });
    signal.throwIfAborted();
    if (code !== 0)
      throw new Failure('HookFailed', `job ${job.name}: ${what} exited with ${code}: ${tail.trim() || '(no output)'}`);
  }

  /** Waits for the background hooks of one job, or of all. */
  async awaitBackground(job?: Job): Promise<void> {
    for (const [running, owner] of this.background) if (!job || owner === job) await running;
  }
}
