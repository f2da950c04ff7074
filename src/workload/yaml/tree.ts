// A YAML document as it was written. What its scalars and merge keys mean is left to the readers of configs and objects.

export interface ScalarNode {
  type: 'scalar';
  line: number;
  text: string;
  /** Its type follows from its text: it is neither quoted nor tagged as a string. */
  plain: boolean;
}

export interface Entry {
  key: ScalarNode;
  value: Tree;
}

export interface MapNode {
  type: 'map';
  line: number;
  entries: Entry[];
}

/** An alias is the very node of its anchor. */
export type Tree = ScalarNode | MapNode | { type: 'list'; line: number; items: Tree[] };

export class YamlError extends Error {
  constructor(
    readonly line: number,
    message: string,
  ) {
    super(message);
  }
}

export const scalarNode = (line: number, text: string, plain: boolean): ScalarNode => ({
  type: 'scalar',
  line,
  text,
  plain,
});

export const isMergeKey = ({ plain, text }: ScalarNode) => text === '<<' && plain;

/** The maps that a `<<` entry brings in, the one that wins last. */
export function mergedMaps({ key, value }: Entry): MapNode[] {
  const sources = value.type === 'list' ? value.items.toReversed() : [value];
  if (sources.every((source) => source.type === 'map')) return sources;
  throw new YamlError(key.line, '<< takes a map or a list of maps');
}

/** Sets an own property, also when it is called `__proto__`. */
export function setEntry(map: Record<string, unknown>, key: string, value: unknown): void {
  if (key === '__proto__')
    Object.defineProperty(map, key, { value, enumerable: true, writable: true, configurable: true });
  else map[key] = value;
}
