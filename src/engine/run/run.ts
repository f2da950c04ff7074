import type { CallCounts } from '../../api/call-counts.js';
import { Failure, problemOf, type Problem } from '../../api/failure.js';
import type { Log } from '../../api/log.js';
import type { ObjectMeta } from '../../api/resource.js';
import type { JobResult, RunResult } from '../../api/run-result.js';
import { childController } from '../../kube/abort.js';
import { addCalls, noCalls } from '../../kube/call-counts.js';
import { KubeClient } from '../../kube/client.js';
import { Discovery, type ApiResource } from '../../kube/discovery.js';
import { listMetadata } from '../../kube/list.js';
import type { Job, Plan } from '../../workload/plan.js';
import { alone, type Environment, type RunnerGroup } from '../environment.js';
import { Permissions } from '../checks/permissions.js';
import { RunResultBuilder, timeNow, type Frozen } from './result-builder.js';

const pendingJob = ({ name, jobType, qps }: Job): JobResult => ({
  name,
  jobType,
  phase: 'Pending',
  objects: { expected: 0, succeeded: 0, failed: 0 },
  qps: { requested: qps },
});

/** What all parts of one run share: its client, its signal, and where they report. */
export class Run {
  /** Those of the measurements join them as each ends. */
  readonly calls: CallCounts;
  readonly client: KubeClient;
  readonly discovery: Discovery;
  readonly permissions: Permissions;
  readonly runnerGroup: RunnerGroup;
  readonly log: Log;
  readonly report: RunResultBuilder;
  readonly result: Frozen<RunResult>;
  readonly signal: AbortSignal;
  /** Where an account without cluster-wide rights may have rights. */
  readonly knownNamespaces: Set<string>;
  /** Sees every attempt at a request. */
  onAttempt?: (attempt: { path: string; status: number; ms: number }) => void;
  /** Problems that are still being counted, and are reported at the run's end. */
  openProblems?: () => Problem[];
  private readonly controller: AbortController;
  private readonly recorded = new Map<ApiResource, Promise<void>>();

  constructor(
    readonly plan: Plan,
    readonly env: Environment,
  ) {
    const { connection, impersonate, fence, resume } = env;
    const requestTimeoutMs = plan.global.requestTimeout;
    this.calls = addCalls(noCalls(), resume?.calls);
    this.client = new KubeClient(connection, {
      impersonate,
      fence,
      requestTimeoutMs,
      counts: this.calls,
      onAttempt: (attempt) => this.onAttempt?.(attempt),
      onWarning: (text) => this.report.countServerWarning(text),
    });
    this.discovery = new Discovery(this.client);
    this.permissions = new Permissions(this.client);
    this.runnerGroup = env.runnerGroup ?? alone;
    this.log = env.log;
    this.controller = childController(env.signal);
    this.signal = this.controller.signal;
    this.knownNamespaces = new Set([env.homeNamespace]);
    const jobs = plan.jobs.map((job) => resume?.jobs.find(({ name }) => name === job.name) ?? pendingJob(job));
    const fresh = {
      uuid: env.identity.uuid,
      startTime: timeNow(),
      inventory: env.inventory,
      problems: [],
      warnings: [],
    };
    this.report = new RunResultBuilder({ ...fresh, stage: 'Preparing', ...resume, jobs, calls: this.calls }, env.log);
    this.result = this.report.result;
    for (const warning of plan.warnings) this.report.warn(warning);
  }

  get isLeader(): boolean {
    return this.runnerGroup.index === 0;
  }

  /** The result to go on from after a crash, which must not make the open problems forgotten. */
  get saved(): RunResult {
    const { result } = this;
    return { ...result, problems: [...result.problems, ...(this.openProblems?.() ?? [])] };
  }

  abort(failure: Failure): void {
    this.controller.abort(failure);
  }

  lacking(permissions: string[]): Failure {
    const account = this.env.impersonate ?? 'this account';
    return new Failure(
      'Forbidden',
      `${account} may not ${permissions.slice(0, 10).join('; ')}. Grant that with a Role or ClusterRole`,
    );
  }

  /** Runs a step whose failure fails the run but does not stop it. */
  async attempt(step: () => Promise<unknown>, job?: Job): Promise<void> {
    await step().catch((error: unknown) => (job ? this.report.job(job) : this.report).addProblem(problemOf(error)));
  }

  emit(event: string, key: string, labels: Record<string, string>): void {
    if (this.isLeader) this.env.onEvent?.({ key: `${event}/${key}`, labels: { event, ...labels } });
  }

  async checkpoint(): Promise<void> {
    await this.env.checkpoint?.(this.saved);
  }

  /** Waits until every runner has reached the barrier of this name. */
  async barrier(name: string): Promise<void> {
    await this.runnerGroup.exchange(name, null, this.signal);
  }

  /** The `fallbackNamespaces` of a list or watch. */
  placesOf(resource: ApiResource): Promise<string[] | undefined> {
    return this.permissions.placesToList(resource, this.knownNamespaces);
  }

  /** The matching objects, wherever the account may list them. */
  async *list(resource: ApiResource, labelSelector: string): AsyncGenerator<ObjectMeta> {
    const fallbackNamespaces = await this.placesOf(resource);
    yield* listMetadata(this.client, resource, { labelSelector, fallbackNamespaces, signal: this.signal });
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
    return this.report.addToInventory({ apiVersion, kind, namespaces: await this.placesOf(resource) });
  }
}
