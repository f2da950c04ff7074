import { randomBytes } from 'node:crypto';
import { Failure } from '../../api/failure.js';
import type { KubeObject } from '../../api/resource.js';
import { sleep } from '../../kube/abort.js';
import { hasStatus } from '../../kube/client.js';
import { now } from '../../kube/clock.js';
import { NAMESPACES, PODS, resourcePath, type ApiResource } from '../../kube/discovery.js';
import { PROBE_LABEL } from '../timing/shared-watches.js';
import type { ContainerStatus, Pod } from '../kinds/pod.js';
import type { Scope } from '../recorder.js';

const START_TIMEOUT_MS = 300_000;
const KUBELET_TIMEOUT_MS = 30_000;
const HOPELESS = /^(ImagePullBackOff|InvalidImageName|ErrImageNeverPull|CreateContainerConfigError|CrashLoopBackOff)$/;

export const probeName = (): string => `burner-probe-${randomBytes(4).toString('hex')}`;

/** Resolves to the pod once the container runs, and fails as soon as it plainly will not. */
export async function containerRunning(scope: Scope, namespace: string, name: string, container: string): Promise<Pod> {
  const started = now();
  for (let pause = 100; ; pause = Math.min(pause * 1.3, 2000)) {
    const pod = await scope.client.get<Pod>(resourcePath(PODS, namespace, name), { signal: scope.signal });
    const { containerStatuses = [], ephemeralContainerStatuses = [] } = pod.status ?? {};
    const state = [...containerStatuses, ...ephemeralContainerStatuses].find((each) => each.name === container)?.state;
    if (state?.running) return pod;
    const why = reasonToGiveUp(pod.status?.phase, state, now() - started);
    if (why) throw new Failure('MeasurementFailed', `the probe in ${namespace}/${name} did not start: ${why}`);
    await sleep(pause, scope.signal);
  }
}

function reasonToGiveUp(phase: string | undefined, state: ContainerStatus['state'], waitedMs: number) {
  const { reason = phase, message = '' } = state?.terminated ?? state?.waiting ?? {};
  if (state?.terminated || HOPELESS.test(reason ?? '')) return `${reason} ${message}; check probeImage`;
  if (!state && phase === 'Running' && waitedMs > KUBELET_TIMEOUT_MS)
    return 'no kubelet took it up. Probes need a real node';
  return phase === 'Failed' || waitedMs > START_TIMEOUT_MS ? `it is ${reason}` : undefined;
}

/** Where one measurement's probes live, and the list of what it has to remove. */
export class ProbeObjects {
  readonly name = probeName();
  namespace = '';
  private readonly created: string[] = [];

  constructor(private readonly scope: Scope) {}

  /** The namespace that was asked for, or a new one, or else one of the job's if the account may not make one. */
  async establish(wanted: string | undefined, namespaceLabels: Record<string, string> = {}): Promise<void> {
    const { standalone, namespaces } = this.scope.options;
    this.namespace = wanted ?? standalone?.owner?.namespace ?? '';
    if (this.namespace) return;
    try {
      await this.create(NAMESPACES, {}, namespaceLabels);
      this.namespace = this.name;
    } catch (error) {
      if (!hasStatus(error, 403) || !namespaces[0]) throw error;
      this.namespace = namespaces[0];
    }
  }

  get labels(): Record<string, string> {
    return { ...this.scope.options.ownerLabels, [PROBE_LABEL]: this.name };
  }

  async create(resource: ApiResource, body: Partial<KubeObject> | object, labels = {}): Promise<void> {
    const owner = this.scope.options.standalone?.owner;
    const owned = resource.namespaced && owner?.namespace === this.namespace && { ownerReferences: [owner.reference] };
    const metadata = { name: this.name, labels: { ...this.labels, ...labels }, ...owned };
    const object = { apiVersion: resource.apiVersion, kind: resource.kind, metadata, ...body };
    await this.post(resourcePath(resource, this.namespace), object);
    this.created.push(resourcePath(resource, this.namespace, this.name));
  }

  async remove(): Promise<void> {
    const signal = AbortSignal.timeout(30_000);
    const body = { propagationPolicy: 'Background' };
    await Promise.all(this.created.splice(0).map((path) => this.scope.client.delete(path, { body, signal })));
  }

  private async post(path: string, object: object): Promise<void> {
    try {
      await this.scope.client.create(path, object, { retry: true, discardBody: true });
    } catch (error) {
      // The name is random, so an object that has it is from an earlier attempt of this very call.
      if (!hasStatus(error, 409)) throw error;
    }
  }
}
