import { Failure, problemOf, type Problem } from '../../api/failure.js';
import type { Log } from '../../api/log.js';
import type { JobResult, RunResult } from '../../api/run-result.js';
import { childController } from '../../kube/abort.js';
import { KubeClient } from '../../kube/client.js';
import { Discovery, type ApiResource } from '../../kube/discovery.js';
import type { Job, Plan } from '../../workload/plan.js';
import { alone, type Environment, type RunnerGroup } from '../environment.js';
import { Permissions } from '../checks/permissions.js';

const MAX_NOTES = 20;
const MAX_MESSAGE = 2000;

export const timeNow = () => new Date().toISOString();

export const pendingJob = ({ name, jobType, qps }: Job): JobResult => ({
  name,
  jobType,
  phase: 'Pending',
  objects: { expected: 0, succeeded: 0, failed: 0 },
  qps: { requested: qps },
});

/** What all parts of one run share: its client, its signal and its growing result. */
export class Run {
  readonly client: KubeClient;
  readonly discovery: Discovery;
  readonly permissions: Permissions;
  readonly runnerGroup: RunnerGroup;
  readonly log: Log;
  readonly result: RunResult;
  readonly signal: AbortSignal;
  /** Where an account without cluster-wide rights may have rights. */
  readonly knownNamespaces: Set<string>;
  /** Sees every attempt at a request. */
  onAttempt?: (attempt: { path: string; status: number; ms: number }) => void;
  private readonly controller: AbortController;
  private readonly recorded = new Map<ApiResource, Promise<void>>();

  constructor(
    readonly plan: Plan,
    readonly env: Environment,
  ) {
    const { connection, impersonate, beforeSend, resume } = env;
    const requestTimeoutMs = plan.global.requestTimeout;
    this.client = new KubeClient(connection, {
      impersonate,
      beforeSend,
      requestTimeoutMs,
      onAttempt: (attempt) => this.onAttempt?.(attempt),
    });
    this.discovery = new Discovery(this.client);
    this.permissions = new Permissions(this.client);
    this.runnerGroup = env.runnerGroup ?? alone;
    this.log = env.log;
    this.controller = childController(env.signal);
    this.signal = this.controller.signal;
    this.knownNamespaces = new Set([env.homeNamespace]);
    const jobs = plan.jobs.map((job) => resume?.jobs.find(({ name }) => name === job.name) ?? pendingJob(job));
    this.result = {
      uuid: env.identity.uuid,
      startTime: timeNow(),
      stage: 'Preparing',
      inventory: env.inventory,
      problems: [],
      warnings: [],
      ...resume,
      jobs,
    };
    for (const warning of plan.warnings) this.warn(warning);
  }

  get isLeader(): boolean {
    return this.runnerGroup.index === 0;
  }

  resultOf(job: Job): JobResult {
    return this.result.jobs.find(({ name }) => name === job.name)!;
  }

  abort(failure: Failure): void {
    this.controller.abort(failure);
  }

  addProblem({ reason, message }: Problem): void {
    const { problems } = this.result;
    const problem = { reason, message: message.slice(0, MAX_MESSAGE) };
    if (problems.length >= MAX_NOTES || problems.some((known) => known.message === problem.message)) return;
    problems.push(problem);
    this.log.error(message, { reason });
  }

  lacking(permissions: string[]): Failure {
    const account = this.env.impersonate ?? 'this account';
    return new Failure(
      'Forbidden',
      `${account} may not ${permissions.slice(0, 10).join('; ')}. Grant that with a Role or ClusterRole`,
    );
  }

  /** Runs a step whose failure fails the run but does not stop it. */
  async attempt(step: () => Promise<unknown>): Promise<void> {
    await step().catch((error: unknown) => this.addProblem(problemOf(error)));
  }

  warn(message: string): void {
    const { warnings } = this.result;
    if (warnings.includes(message.slice(0, MAX_MESSAGE))) return;
    if (warnings.length < MAX_NOTES) warnings.push(message.slice(0, MAX_MESSAGE));
    this.log.warn(message);
  }

  announce(activity: string): void {
    this.result.activity = activity;
    this.log.info(activity);
  }

  emit(event: string, key: string, labels: Record<string, string>): void {
    if (this.isLeader) this.env.onEvent?.({ key: `${event}/${key}`, labels: { event, ...labels } });
  }

  async checkpoint(): Promise<void> {
    await this.env.checkpoint?.(this.result);
  }

  /** Waits for the other runners, if there are any. */
  async barrier(name: string): Promise<void> {
    await this.runnerGroup.exchange(name, null, this.signal);
  }

  /** The `fallbackNamespaces` of a list or watch. */
  placesOf(resource: ApiResource): Promise<string[] | undefined> {
    return this.permissions.placesToList(resource, this.knownNamespaces);
  }

  /** Puts a kind into the inventory, which must outlive a crash before the first such object exists. */
  record(resource: ApiResource): Promise<void> {
    let recorded = this.recorded.get(resource);
    if (!recorded) {
      recorded = this.addToInventory(resource).then((isNew) => (isNew ? this.checkpoint() : undefined));
      this.recorded.set(resource, recorded);
    }
    return recorded;
  }

  async addToInventory(resource: ApiResource): Promise<boolean> {
    const { apiVersion, kind } = resource;
    const places = await this.placesOf(resource);
    const inventory = (this.result.inventory ??= []);
    const entry = inventory.find((known) => known.apiVersion === apiVersion && known.kind === kind);
    if (!entry) inventory.push({ apiVersion, kind, namespaces: places });
    else if (places) entry.namespaces = [...new Set([...(entry.namespaces ?? []), ...places])];
    return !entry;
  }
}

/** Runs `work` with a signal that also aborts after `ms`, as a Timeout with the message that is current by then. */
export async function withDeadline<T>(
  ms: number,
  parent: AbortSignal | undefined,
  describe: () => string,
  work: (signal: AbortSignal) => Promise<T>,
): Promise<T> {
  const controller = childController(parent);
  const timer = setTimeout(() => controller.abort(new Failure('Timeout', describe())), ms);
  try {
    return await work(controller.signal);
  } finally {
    clearTimeout(timer);
    controller.abort();
  }
}
