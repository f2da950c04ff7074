// Parses kubeconfig files as leniently as kubectl does, and finds their entries.
// @kubernetes/client-node's loader is not used because it imports its whole generated API: 70 MB a thread.

import { dirname, resolve } from 'node:path';
import type { Type } from 'js-yaml';
import { Failure } from '../api/failure.js';
import { readText } from './read-text.js';

type Fields = Record<string, unknown>;

export interface KubeconfigFile {
  path: string;
  content: Fields;
}

export type Entry = NonNullable<ReturnType<typeof findEntry>>;

export async function readKubeconfig(path: string): Promise<KubeconfigFile> {
  const yaml = await import('js-yaml');
  const { merge, binary } = (yaml as unknown as { types: Record<'merge' | 'binary', Type> }).types;
  // Without timestamps, so that a name such as 2026-01-05 stays text. `json` lets the last of two equal keys win.
  const options = { schema: yaml.CORE_SCHEMA.extend({ implicit: [merge], explicit: [binary] }), json: true };
  try {
    return {
      path: resolve(path),
      content: Object(yaml.loadAll(readText(path), null, options).find(Boolean)) as Fields,
    };
  } catch (error) {
    if (!(error instanceof yaml.YAMLException)) throw error;
    // The exception's own message quotes the lines around the fault, which may hold a key.
    throw new Failure('InvalidSpec', `${path}:${(error.mark?.line ?? 0) + 1}: not a kubeconfig: ${error.reason}`);
  }
}

const textOf = (value: unknown): string | undefined =>
  (value instanceof Uint8Array ? Buffer.from(value).toString() : typeof value === 'string' && value) || undefined;

/** A named entry; of several files, the first that has it wins. */
export function findEntry(files: KubeconfigFile[], section: 'cluster' | 'user' | 'context', name: string | undefined) {
  for (const { path, content } of files) {
    const entries = content[`${section}s`];
    const entry = Array.isArray(entries) && (entries as (Fields | null)[]).find((each) => each?.name === name);
    if (!entry) continue;
    const fields = Object(entry[section]) as Fields;
    const text = (key: string) => textOf(fields[key]);
    const locate = (file: string) => resolve(dirname(path), file);
    const file = (key: string) => text(key) && locate(text(key)!);
    const data = (key: string) => text(key) && Buffer.from(text(key)!, 'base64').toString();
    // kubectl reads YAML 1.1, which has more words for true.
    const flag = (key: string) => fields[key] === true || /^(y|yes|on)$/i.test(text(key) ?? '');
    return { path, name: name ?? '', fields, text, locate, file, data, flag };
  }
  return undefined;
}
