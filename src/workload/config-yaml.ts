import { Failure } from '../api/failure.js';
import { namingPaste } from './pasted.js';
import { configScalar } from './yaml-scalars.js';
import { parseTrees } from './yaml/parser.js';
import { isMergeKey, mergedMaps, setEntry, YamlError, type Entry, type MapNode, type Tree } from './yaml/tree.js';

const MAX_CONFIG_CHARACTERS = 1024 * 1024;

export type Path = (string | number)[];
export type Fields = Record<string, unknown>;

export const isFields = (value: unknown): value is Fields =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

export const pathText = (path: Path) =>
  path.map((step, index) => (typeof step === 'number' ? `[${step}]` : index ? `.${step}` : step)).join('');

interface Origin {
  line: number;
  /** A scalar as it was written, since `1.10` in a text field is not 1.1. */
  text?: string;
}

/** As in kube-burner's config, a map's own keys win over those that `<<` brings, and none may be there twice. */
function entriesOf({ entries }: MapNode): Entry[] {
  const own = entries.filter(({ key }) => !isMergeKey(key));
  const seen = new Set<string>();
  for (const { key } of own) {
    if (seen.has(key.text)) throw new YamlError(key.line, `the key ${key.text} is there twice`);
    seen.add(key.text);
  }
  const merges = entries.filter(({ key }) => isMergeKey(key));
  return [...merges.flatMap(mergedMaps).flatMap(entriesOf), ...own];
}

/** Settings that remember where each of them was written. */
export class ConfigDocument {
  private readonly origins = new WeakMap<object, Map<string | number, Origin>>();

  /** `name` is the file, or the field of a custom resource, that messages start with. */
  constructor(
    readonly name: string,
    public value?: unknown,
    private readonly sourceLine: (line: number) => number = (line) => line,
  ) {}

  /** `sourceLine` maps a line of a rendered template back to the file. */
  static parse(text: string, name: string, sourceLine?: (line: number) => number): ConfigDocument {
    if (text.length > MAX_CONFIG_CHARACTERS)
      throw new Failure('InvalidSpec', `${name}: larger than the limit of 1 MiB`);
    const document = new ConfigDocument(name, undefined, sourceLine);
    try {
      const [first, second] = parseTrees(text);
      if (second) throw new YamlError(second.line, 'a second YAML document; the file may hold only one');
      document.value = first && document.valueOf(first);
      return document;
    } catch (error) {
      if (!(error instanceof YamlError)) throw error;
      throw new Failure('InvalidSpec', `${name}:${document.sourceLine(error.line)}: ${error.message}`);
    }
  }

  /** Such as `cfg.yml:12: jobs[0].qps`, or `spec.jobs[0].qps` when no file is behind it. */
  where(path: Path): string {
    let line: number | undefined;
    let value = this.value;
    for (const step of path) {
      if (typeof value !== 'object' || value === null) break;
      line = this.origins.get(value)?.get(step)?.line ?? line;
      value = (value as Fields)[step];
    }
    if (this.name === 'spec') return pathText(['spec', ...path]);
    const place = line === undefined ? this.name : `${this.name}:${this.sourceLine(line)}`;
    return path.length > 0 ? `${place}: ${pathText(path)}` : place;
  }

  valueAt(path: Path): unknown {
    return path.reduce((parent, step) => (parent as Fields | undefined)?.[step], this.value);
  }

  failure(path: Path, message: string): Failure {
    const value = this.valueAt(path);
    const written = `${path.at(-1) ?? ''}${typeof value === 'string' ? value : ''}`;
    return new Failure('InvalidSpec', namingPaste(`${this.where(path)}: ${message}`, written));
  }

  writtenText(container: object, key: string | number): string | undefined {
    return this.origins.get(container)?.get(key)?.text;
  }

  /** Replaces a value that came from elsewhere, such as `--set`. */
  override(container: object, key: string | number, value: unknown): void {
    this.origins.get(container)?.delete(key);
    setEntry(container as Fields, String(key), value);
  }

  private valueOf(tree: Tree): unknown {
    if (tree.type === 'scalar') return tree.plain ? configScalar(tree.text) : tree.text;
    const origins = new Map<string | number, Origin>();
    const child = (key: string | number, line: number, node: Tree) => {
      origins.set(key, { line, text: node.type === 'scalar' ? node.text : undefined });
      return this.valueOf(node);
    };
    const container = tree.type === 'list' ? tree.items.map((item, index) => child(index, item.line, item)) : {};
    for (const { key, value } of tree.type === 'map' ? entriesOf(tree) : [])
      setEntry(container as Fields, key.text, child(key.text, key.line, value));
    this.origins.set(container, origins);
    return container;
  }
}
