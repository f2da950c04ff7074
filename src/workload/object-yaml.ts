import { objectScalar } from './yaml-scalars.js';
import { parseTrees } from './yaml/parser.js';
import { isMergeKey, mergedMaps, setEntry, type MapNode, type Tree } from './yaml/tree.js';

/** As in kubectl, the later of two equal keys counts, also when `<<` brings it. */
function fill(map: Record<string, unknown>, { entries }: MapNode): Record<string, unknown> {
  for (const entry of entries) {
    const { key, value } = entry;
    if (isMergeKey(key)) for (const source of mergedMaps(entry)) fill(map, source);
    else setEntry(map, key.plain ? String(objectScalar(key.text)) : key.text, valueOf(value));
  }
  return map;
}

const MOST_SHAPED_KEYS = 8;

/**
 * V8 gives each new order of keys a chain of new shapes, so one printed key would double the cost of a long map.
 * An object that starts without a prototype is a hash table, and has no shapes.
 */
const emptyMap = ({ entries }: MapNode) =>
  (entries.length > MOST_SHAPED_KEYS ? Object.setPrototypeOf(Object.create(null), Object.prototype) : {}) as Record<
    string,
    unknown
  >;

function valueOf(tree: Tree): unknown {
  if (tree.type === 'scalar') return tree.plain ? objectScalar(tree.text) : tree.text;
  return tree.type === 'list' ? tree.items.map(valueOf) : fill(emptyMap(tree), tree);
}

/** The documents of a text, read as Kubernetes reads YAML. */
export const parseObjects = (text: string): unknown[] => parseTrees(text).map(valueOf);

const BIG_INTEGER = '\0int:';

/** JSON.stringify, except that 64-bit integers keep every digit. */
export function toJson(value: unknown): string {
  try {
    return JSON.stringify(value);
  } catch {
    const marked = JSON.stringify(value, (_, each: unknown) => (typeof each === 'bigint' ? BIG_INTEGER + each : each));
    return marked.replace(/"\\u0000int:(-?\d+)"/g, '$1');
  }
}
