import type { Access } from '../../workload/access.js';
import { ConfigDocument, isFields } from '../../workload/config-yaml.js';
import { withoutCredentials } from '../../workload/http.js';

export async function readMap(path: string, access: Access) {
  const document = ConfigDocument.parse(await access.readText(path), withoutCredentials(path));
  const map = document.value ?? {};
  if (typeof map === 'string' && /^(export )?\w+=/.test(map))
    throw document.failure([], 'this is a file of shell variables; write KEY: value, or export them and leave it out');
  if (!isFields(map)) throw document.failure([], 'must be a map of keys to values');
  return { map, document };
}

/** The file of `--user-metadata`. */
export const readUserMetadata = async (path: string | undefined, access: Access): Promise<Record<string, unknown>> =>
  path ? (await readMap(path, access)).map : {};
