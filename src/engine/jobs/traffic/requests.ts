import { randomUUID } from 'node:crypto';
import { LABEL } from '../../../api/labels.js';
import { GROUP, type KubeObject } from '../../../api/resource.js';
import { childController } from '../../../kube/abort.js';
import { hasStatus, PATCH_TYPES, type KubeClient } from '../../../kube/client.js';
import { resourcePath } from '../../../kube/discovery.js';
import type { Fields } from '../../../workload/config-yaml.js';
import { jobLabels, runnerLabels } from '../../../workload/manifests.js';
import { toJson } from '../../../workload/object-yaml.js';
import type { PlannedRequest } from '../../../workload/plan.js';
import { stamp } from '../../../workload/stamp.js';
import { renderPatch } from '../../../workload/survey.js';
import { renderTransient } from '../../../workload/traffic.js';
import type { Call } from '../../pacing/paced-sender.js';
import { createObject, outbound } from '../create/create-once.js';
import { Namespaces } from '../create/namespaces.js';
import type { JobContext } from '../job-context.js';
import { ListEnds } from './list-ends.js';
import type { Subject } from './subject.js';
import type { Target } from './targets.js';

// How each verb of a traffic job is sent. No answer is kept, or parsed.

/** One entry of `requests`, and what it is sent with. */
export interface Source {
  work: JobContext;
  request: PlannedRequest;
  subject: Subject;
  call: Call;
  client: KubeClient;
  /** Aborts when the job is over. */
  lifetime: AbortSignal;
}

/** `turn` is unique within the job. `target` is given to a get and a patch. */
export type Send = (signal: AbortSignal, turn: number, target?: Target) => Promise<unknown>;

const ANY_VERSION = '0';

/** The target has gone since it was picked. The server has done its work all the same. */
function ignoreVanished(error: unknown): void {
  const isReplaced = hasStatus(error, 409, 422) && /\buid\b/i.test(error.message);
  if (!hasStatus(error, 404) && !isReplaced) throw error;
}

function get({ client, subject, request }: Source): Send {
  const query = request.mode === 'cached' ? { resourceVersion: ANY_VERSION } : undefined;
  return (signal, _, target) => {
    const path = resourcePath(subject.resource, target!.namespace, target!.name);
    const answer = client.get(path, { query, signal, discardBody: true });
    return subject.name ? answer : answer.catch(ignoreVanished);
  };
}

function list({ client, subject, request }: Source): Send {
  const { resource, namespace, labelSelector, fieldSelector } = subject;
  const path = resourcePath(resource, namespace);
  const query = { labelSelector, fieldSelector, resourceVersion: request.mode === 'cached' ? ANY_VERSION : undefined };
  if (request.mode !== 'paged') return (signal) => client.get(path, { query, signal, discardBody: true });
  return async (signal) => {
    const ends = new ListEnds();
    do {
      const page = { ...query, limit: request.pageSize, continue: ends.token };
      await client.get(path, { query: page, signal, discardBody: true, stream: ends });
    } while (ends.token);
  };
}

function watch({ work, client, subject, request, lifetime }: Source): Send {
  const { resource, namespace, labelSelector, fieldSelector } = subject;
  const query = { labelSelector, fieldSelector, watch: true, resourceVersion: ANY_VERSION, allowWatchBookmarks: true };
  const timeoutMs = request.hold + work.run.plan.global.requestTimeout;
  return () =>
    new Promise<void>((resolve, reject) => {
      const held = childController(lifetime);
      let timer: NodeJS.Timeout | undefined;
      const onOpen = () => {
        timer ??= setTimeout(() => held.abort(), request.hold);
        resolve();
      };
      client.markAsWorkload(held.signal, work.load);
      void client
        .get(resourcePath(resource, namespace), {
          query,
          signal: held.signal,
          discardBody: true,
          stream: { onOpen, timeoutMs },
        })
        .catch(reject)
        .finally(() => {
          clearTimeout(timer);
          held.abort();
        });
    });
}

/** The server refuses another uid than the object's, so a stranger that has taken the name is safe. */
function boundTo({ name, uid }: Target, patch: unknown): unknown {
  if (Array.isArray(patch)) return [{ op: 'replace', path: '/metadata/uid', value: uid }, ...(patch as unknown[])];
  return { ...(patch as Fields), metadata: { ...((patch as Fields).metadata as Fields), name, uid } };
}

function patch({ work: { job, identity }, client, subject: { resource }, request }: Source): Send {
  const { template, patchType: contentType } = request;
  return (signal, turn, target) => {
    // The server stores nothing for a patch that changes nothing.
    const change = template
      ? renderPatch(job, request, identity, turn)
      : { metadata: { annotations: { [`${GROUP}/traffic`]: randomUUID() } } };
    const [path, body] = [resourcePath(resource, target!.namespace, target!.name), toJson(boundTo(target!, change))];
    const options = { contentType, signal, discardBody: true };
    const answer =
      contentType === PATCH_TYPES.apply ? client.apply(path, body, options) : client.patch(path, body, options);
    return answer.catch(ignoreVanished);
  };
}

function create({ work, client, subject: { resource, namespace }, request, call }: Source): Send {
  const { run, job, identity, load } = work;
  const { apiVersion, kind } = resource;
  const render = (turn: number) =>
    request.template
      ? renderTransient(job, request, identity, turn)
      : ({ apiVersion, kind, metadata: { generateName: `${job.name.slice(0, 40)}-` } } as KubeObject);
  // Several of the objects can exist at once, also those of another entry with the same template.
  const hasFixedName = render(0).metadata.name === render(1).metadata.name;
  const labels = { ...jobLabels(job.name, identity), ...runnerLabels(identity) };
  const index = String(job.requests.indexOf(request));
  const namespaces = new Namespaces(run, job, identity, false);
  return async (signal, turn) => {
    const body = render(turn);
    const { metadata } = body;
    if (hasFixedName && metadata.name) Object.assign(metadata, { generateName: `${metadata.name}-`, name: undefined });
    metadata.namespace = resource.namespaced ? metadata.namespace || namespace : undefined;
    const own = { ...labels, [LABEL.index]: index, [LABEL.iteration]: String(turn) };
    // They are swept up by these labels, which a template must therefore not replace.
    metadata.labels = { ...metadata.labels, ...own };
    stamp(body, own);
    if (metadata.namespace) await namespaces.ensureNamed(metadata.namespace);
    const made = await createObject(client, { resource, object: outbound(body), resumed: false, onDoubt() {} }, signal);
    const options = { signal, discardBody: true, body: { propagationPolicy: 'Background' } };
    load.follow({ ...call, verb: 'delete' }, client.delete(resourcePath(resource, made.namespace, made.name), options));
  };
}

export const SENDERS: Record<PlannedRequest['verb'], (source: Source) => Send> = { get, list, watch, patch, create };
