import { Failure } from '../../../api/failure.js';
import type { KubeObject } from '../../../api/resource.js';
import { ApiError, hasStatus } from '../../../kube/client.js';
import { NAMESPACES, resourcePath } from '../../../kube/discovery.js';
import { isNamespaceOf, jobLabels, type Identity } from '../../../workload/manifests.js';
import type { Job } from '../../../workload/plan.js';
import { untilGone } from '../../deletion/wait-until-gone.js';
import { enterAsGuest } from '../../deletion/namespace-sharing.js';
import type { Run } from '../../run/run.js';

/** Creates a job's namespaces, each once and only when an object needs it. One that exists is used as it is. */
export class Namespaces {
  private readonly ensured = new Map<string, Promise<void>>();
  /** Why a namespace could not be created; it matters only if the namespace turns out not to exist. */
  refusal?: ApiError;

  constructor(
    private readonly run: Run,
    private readonly job: Job,
    private readonly identity: Identity,
    /** The job's templates make namespaces themselves. */
    private readonly areTemplated: boolean,
  ) {}

  ensure(name: string): Promise<void> {
    if (!this.job.namespace)
      throw new Failure('InvalidSpec', `job ${this.job.name}: set namespace, or name one in each template`);
    let ensured = this.ensured.get(name);
    if (!ensured) this.ensured.set(name, (ensured = this.create(name)));
    return ensured;
  }

  /** For a namespace that a template names: it is made only if it is one of the job's. */
  ensureNamed(name: string): Promise<void> | undefined {
    return !this.areTemplated && isNamespaceOf(this.job, name) ? this.ensure(name) : this.ensured.get(name);
  }

  /** Has the objects of a namespace that a template makes wait for it. A failure is that call's to report. */
  noteTemplated(name: string, creating: Promise<unknown>): void {
    const ignore = () => {};
    this.ensured.set(name, creating.then(ignore, ignore));
  }

  forget(): void {
    this.ensured.clear();
  }

  private async create(name: string): Promise<void> {
    const { client, signal } = this.run;
    const labels = { ...jobLabels(this.job.name, this.identity), ...this.job.namespaceLabels };
    const body = {
      apiVersion: 'v1',
      kind: 'Namespace',
      metadata: { name, labels, annotations: this.job.namespaceAnnotations },
    };
    for (;;) {
      try {
        // Not cut off by a cancel: gc would miss a namespace that lands late.
        return await client.create(resourcePath(NAMESPACES), body, {
          retry: true,
          discardBody: true,
          isWorkload: true,
        });
      } catch (error) {
        if (!hasStatus(error, 403, 409)) throw error;
        const existing = await this.lookUp(name, error);
        if (existing === 'hidden') return;
        if (existing && !existing.metadata.deletionTimestamp) return this.share(existing);
        const fieldSelector = `metadata.name=${name}`;
        if (existing) await untilGone(client, NAMESPACES, new Set([existing.metadata.uid!]), { fieldSelector, signal });
      }
    }
  }

  private async lookUp(name: string, cause: ApiError): Promise<KubeObject | 'hidden' | undefined> {
    try {
      return await this.run.client.get<KubeObject>(resourcePath(NAMESPACES, undefined, name), {
        signal: this.run.signal,
      });
    } catch (error) {
      if (hasStatus(error, 404) && cause.status === 409) return undefined;
      if (!hasStatus(error, 403)) throw hasStatus(error, 404) ? cause : error;
      if (cause.status === 403) this.refusal = cause;
      return 'hidden';
    }
  }

  private async share({ metadata }: KubeObject): Promise<void> {
    const { owner } = this.identity;
    if (!owner) return;
    try {
      await enterAsGuest(this.run.client, metadata, owner, this.job.name, this.run.signal);
    } catch (error) {
      if (!hasStatus(error, 403)) throw error;
      this.run.report.warn(
        `namespace ${metadata.name} goes when the run that made it is cleaned up, as this account may not patch namespaces`,
      );
    }
  }
}
