import { closeSync, mkdirSync, openSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { durationMs } from '../../../api/duration.js';
import { messageOf } from '../../../api/failure.js';
import type { MeasurementConfig, PprofTarget } from '../../../api/measurement-config.js';
import { childController, onAbort, sleep } from '../../../kube/abort.js';
import { PODS, selectorOf } from '../../../kube/discovery.js';
import { exec, type ExecOptions } from '../../../kube/exec.js';
import { forEachConcurrently } from '../../../kube/in-flight.js';
import { listPages } from '../../../kube/list.js';
import { PROBE_LABEL } from '../../timing/shared-watches.js';
import type { Pod } from '../../kinds/pod.js';
import { mountedSocket, startCollectors, usesCollectorToken } from './collectors.js';
import { ProbeObjects } from '../../probes/probe-objects.js';
import type { Recorder, Scope } from '../../recorder.js';
import { ResultBuilder } from '../../stats/result-builder.js';

const LARGEST_PROFILE_BYTES = 256 << 20;
const CURL_FLAGS = ['--fail', '--silent', '--show-error', '--location', '--insecure', '--globoff', '--max-time', '600'];
const FETCHES_AT_ONCE = 20;

const WITH_CERTIFICATE =
  'pem=$(mktemp) || exit; trap \'rm -f "$pem"\' EXIT; trap exit HUP INT TERM PIPE; cat >"$pem"; curl --cert "$pem" "$@"';
const WITH_OWN_TOKEN =
  '{ printf \'header = "Authorization: Bearer \'; cat /var/run/secrets/kubernetes.io/serviceaccount/token; echo \'"\'; } | curl --config - "$@"';

/** Credentials go through stdin: a command line shows in audit logs and process lists. */
function curlFor(target: PprofTarget): Pick<ExecOptions, 'command' | 'stdin'> {
  const { unixSocketPath: socket, labelSelector, bearerToken, cert, key } = target;
  const flags = [
    ...CURL_FLAGS,
    '--url',
    target.url.trim(),
    ...(socket ? ['--unix-socket', labelSelector ? socket : mountedSocket(socket)] : []),
  ];
  if (cert) return { command: ['sh', '-c', WITH_CERTIFICATE, 'sh', ...flags], stdin: `${cert}\n${key}\n` };
  if (usesCollectorToken(target)) return { command: ['sh', '-c', WITH_OWN_TOKEN, 'sh', ...flags] };
  if (!bearerToken) return { command: ['curl', ...flags] };
  const header = JSON.stringify(`Authorization: Bearer ${bearerToken.replace(/\s/g, '')}`);
  return { command: ['curl', '--config', '-', ...flags], stdin: `header = ${header}\n` };
}

/** Fetches Go profiles at the start and end of a job and at intervals. Each file is one sample. */
export class Pprof implements Recorder {
  private readonly builder: ResultBuilder;
  private readonly home: ProbeObjects;
  private readonly fetching: AbortController;
  private readonly repeating: AbortController;
  private readonly lastErrors = new Map<PprofTarget, string>();
  private readonly succeeded = new Set<PprofTarget>();
  private repeats?: Promise<void>;

  constructor(
    private readonly config: MeasurementConfig,
    private readonly scope: Scope,
  ) {
    this.builder = new ResultBuilder(config.name);
    this.home = new ProbeObjects(scope);
    this.fetching = childController(scope.signal);
    this.repeating = childController(scope.signal);
  }

  async arm(): Promise<void> {
    const { config, scope } = this;
    mkdirSync(config.pprofDirectory!, { recursive: true });
    if (config.pprofTargets!.some((target) => !target.labelSelector)) await startCollectors(config, scope, this.home);
    await this.fetchAll(`${scope.options.jobName}-start`);
    const intervalMs = durationMs(config.pprofInterval ?? 0);
    // It ends by the abort of its sleep.
    if (intervalMs > 0) this.repeats = this.repeat(intervalMs).catch(() => {});
  }

  async settle(hurry: AbortSignal): Promise<void> {
    const release = onAbort(hurry, () => this.fetching.abort());
    this.repeating.abort();
    await this.repeats;
    await this.fetchAll(`${this.scope.options.jobName}-end`).finally(release);
    for (const [target, error] of this.lastErrors)
      if (!this.succeeded.has(target))
        this.scope.fail({
          reason: 'MeasurementFailed',
          message: `pprof target ${target.name} gave no profile: ${error}`,
        });
  }

  dismantle(): Promise<void> {
    return this.home.remove();
  }

  result() {
    return this.builder.result();
  }

  documents(): object[] {
    return [];
  }

  private async repeat(intervalMs: number): Promise<void> {
    for (;;) {
      await sleep(intervalMs, this.repeating.signal);
      await this.fetchAll(new Date().toISOString().replace(/:|\.\d+/g, ''));
    }
  }

  private async fetchAll(suffix: string): Promise<void> {
    const fetchTarget = async (target: PprofTarget) =>
      forEachConcurrently(await this.podsOf(target), FETCHES_AT_ONCE, (pod) =>
        this.fetch(target, pod, suffix).catch((error) => this.failed(target, error, pod)),
      );
    await Promise.all(
      this.config.pprofTargets!.map((each) => fetchTarget(each).catch((error) => this.failed(each, error))),
    );
  }

  private async podsOf({ namespace, labelSelector }: PprofTarget): Promise<Pod[]> {
    const pods: Pod[] = [];
    const pages = listPages<Pod>(this.scope.client, PODS, {
      namespace: labelSelector ? namespace : this.home.namespace,
      labelSelector: selectorOf(labelSelector ?? { [PROBE_LABEL]: this.home.name }),
      fieldSelector: 'status.phase=Running',
      signal: this.fetching.signal,
    });
    for await (const page of pages) pods.push(...page);
    if (pods.length === 0) throw new Error('no running pod matches');
    return pods;
  }

  private async fetch(target: PprofTarget, { metadata, spec }: Pod, suffix: string): Promise<void> {
    const name = `${target.name}-${target.labelSelector ? metadata.name : spec!.nodeName}-${suffix}.pprof`;
    const path = join(this.config.pprofDirectory!, name.replace(/[\\/]/g, '_'));
    const file = openSync(`${path}.part`, 'w');
    const controller = childController(this.fetching.signal);
    let [bytes, stderr] = [0, ''];
    const onStdout = (chunk: Buffer) => {
      try {
        if ((bytes += chunk.length) > LARGEST_PROFILE_BYTES) throw new Error('the profile is over 256 MiB');
        if (!controller.signal.aborted) writeFileSync(file, chunk);
      } catch (error) {
        controller.abort(error);
      }
    };
    try {
      const code = await exec(this.scope.client, {
        namespace: metadata.namespace!,
        pod: metadata.name,
        container: target.container ?? spec!.containers[0]!.name,
        ...curlFor(target),
        onStdout,
        onStderr: (chunk) => (stderr = (stderr + chunk.toString()).slice(-300)),
        signal: controller.signal,
      });
      if (code !== 0 || bytes === 0) throw new Error(stderr.trim() || `curl exited with ${code} after ${bytes} bytes`);
      renameSync(`${path}.part`, path);
    } finally {
      controller.abort();
      closeSync(file);
      rmSync(`${path}.part`, { force: true });
    }
    this.succeeded.add(target);
    this.builder.finished(undefined, Date.now(), undefined);
  }

  private failed(target: PprofTarget, error: unknown, pod?: Pod): void {
    if (this.fetching.signal.aborted) return;
    this.lastErrors.set(target, messageOf(error));
    this.builder.unfinished({ name: pod?.metadata.name ?? target.name, namespace: pod?.metadata.namespace }, []);
    this.scope.log.warn(`pprof target ${target.name}: ${messageOf(error)}`, { pod: pod?.metadata.name });
  }
}
