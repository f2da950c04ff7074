import type { KubeObject, ObjectMeta } from '../api/resource.js';
import { hasStatus, type KubeClient } from './client.js';
import { resourcePath, type ApiResource } from './discovery.js';

export interface ListOptions {
  namespace?: string;
  labelSelector?: string;
  fieldSelector?: string;
  metadataOnly?: boolean;
  /** Where to look, one by one, when the account may not look across the cluster. */
  fallbackNamespaces?: string[];
  signal?: AbortSignal;
}

export type Listed = { metadata: ObjectMeta };

interface Page<T> {
  metadata: { resourceVersion: string; continue?: string };
  items: T[] | null;
}

/** Pages are parsed whole, so their size sets the peak of memory. */
const PAGE_SIZE = 250;

export const metadataAs = (kind: string) => `application/json;as=${kind};g=meta.k8s.io;v=v1,application/json`;

/** The namespaces to try after this error; it is thrown again if there are none. */
export function fallbackAfter(error: unknown, resource: ApiResource, options: ListOptions): string[] {
  const applies = hasStatus(error, 403) && resource.namespaced && !options.namespace;
  if (!applies || !options.fallbackNamespaces?.length) throw error;
  return [...new Set(options.fallbackNamespaces)];
}

export async function* listPages<T extends Listed = KubeObject>(
  client: KubeClient,
  resource: ApiResource,
  options: ListOptions = {},
): AsyncGenerator<T[]> {
  let started = false;
  try {
    for await (const { items } of versionedPages<T>(client, resource, options)) {
      started = true;
      yield items;
    }
  } catch (error) {
    if (started) throw error;
    for (const namespace of fallbackAfter(error, resource, options))
      yield* listPages<T>(client, resource, { ...options, namespace });
  }
}

export async function* listMetadata(client: KubeClient, resource: ApiResource, options: ListOptions) {
  for await (const page of listPages(client, resource, { ...options, metadataOnly: true }))
    for (const { metadata } of page) yield metadata;
}

export async function* versionedPages<T extends Listed>(
  client: KubeClient,
  resource: ApiResource,
  { namespace, labelSelector, fieldSelector, metadataOnly, signal }: ListOptions,
): AsyncGenerator<{ items: T[]; resourceVersion: string }> {
  const accept = metadataOnly ? metadataAs('PartialObjectMetadataList') : undefined;
  let token: string | undefined;
  do {
    const query = { labelSelector, fieldSelector, limit: PAGE_SIZE, continue: token };
    const page = await client.get<Page<T>>(resourcePath(resource, namespace), { query, accept, signal }).catch(resume);
    token = page.metadata.continue;
    const items = page.items ?? [];
    // Items of a list come without their kind.
    for (const item of items) Object.assign(item, { apiVersion: resource.apiVersion, kind: resource.kind });
    yield { items, resourceVersion: page.metadata.resourceVersion };
  } while (token);
}

/** A slow reader outlives its snapshot; the server then offers to go on from the same key in a newer one. */
function resume(error: unknown): Page<never> {
  if (!hasStatus(error, 410) || !error.body.metadata?.continue) throw error;
  return { metadata: { resourceVersion: '', continue: error.body.metadata.continue }, items: [] };
}
