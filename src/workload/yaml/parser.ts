// Parses YAML in the dialect of Go's libraries, which kubectl and kube-burner read with. It is our own because the
// packages on npm follow YAML 1.2, which refuses files that kubectl takes, and are too slow to run for every object.

import { explainPaste, refusePastedSpace } from '../pasted.js';
import {
  CLOSE_LIST,
  CLOSE_MAP,
  COLON,
  COMMA,
  Cursor,
  DASH,
  DOUBLE_QUOTE,
  END,
  OPEN_LIST,
  OPEN_MAP,
  QUESTION_MARK,
  SINGLE_QUOTE,
} from './cursor.js';
import { blockScalar, plainScalar, quotedScalar } from './scalar-styles.js';
import { scalarNode, YamlError, type Entry, type ScalarNode, type Tree } from './tree.js';

const MAX_DEPTH = 100;
const MAX_NODES = 250_000;

const TAG = 0x21;
const DIRECTIVE = 0x25;
const ANCHOR = 0x26;
const ALIAS = 0x2a;
const FOLDED = 0x3e;
const AT_SIGN = 0x40;
const BACKTICK = 0x60;
const LITERAL = 0x7c;
const ANCHOR_NAME = /[&*](?:[\w-]+(?=[\s?:,\]}%@`])|[^\s,[\]{}]+)/y;
const TAG_NAME = /!<[^\s>]*>|![^\s{}]*/y;

const isBlockScalar = (code: number) => code === LITERAL || code === FOLDED;
const endsFlowItem = (code: number) => code === COMMA || code === CLOSE_LIST || code === CLOSE_MAP || code === END;

/** What stands before a node. The anchor is filled in once the node is whole. */
interface Properties {
  anchor?: { node?: Tree };
  tag?: string;
}

/** Where a block node stands: after `key:`, after the `?` or `:` of an explicit entry, or anywhere else. */
type Place = 'value' | 'explicit' | 'item';

class Parser {
  private readonly cursor: Cursor;
  private readonly anchors = new Map<string, { node?: Tree }>();
  private nodes = 0;
  private depth = 0;

  constructor(text: string) {
    this.cursor = new Cursor(text);
  }

  documents(): Tree[] {
    const { cursor } = this;
    const documents: Tree[] = [];
    for (let code = cursor.nextToken(); cursor.at < cursor.text.length; code = cursor.nextToken()) {
      if (code === END) cursor.at += '---'.length;
      else if (code === DIRECTIVE && cursor.column === 0) cursor.skipLine();
      else {
        const root = this.blockNode(-1, 'item');
        if (root.type !== 'scalar' || !root.plain || root.text !== '') documents.push(root);
        const next = cursor.nextToken();
        // kubectl also takes JSON objects one after another, as jq prints them.
        if (next !== END && !(code === OPEN_MAP && next === OPEN_MAP)) this.misplaced(root);
      }
    }
    return documents;
  }

  /** The node that comes next within a collection at `indent`; an empty one if there is none. */
  private blockNode(indent: number, place: Place): Tree {
    const { cursor } = this;
    const lineBefore = cursor.line;
    let code = cursor.nextToken();
    if (code === END) return this.empty(lineBefore);
    const { column, line, opensLine } = cursor;
    const isItem = code === DASH && cursor.isBeforeBlank();
    if (opensLine && column <= indent) {
      const belongsHere = column === indent && (isItem ? place !== 'item' : isBlockScalar(code));
      if (!belongsHere) return this.empty(lineBefore);
    }
    const mayOpenBlock = opensLine || place !== 'value';
    if (isItem) return mayOpenBlock ? this.blockList(column) : cursor.fail('a list must start in a line of its own');
    if (code === QUESTION_MARK && mayOpenBlock && cursor.isBeforeBlank()) return this.blockMap(column);

    const properties = this.properties(code, false);
    if (properties) {
      code = cursor.nextToken();
      if (cursor.line > line || code === END) {
        this.descend();
        return this.ascend(this.dress(this.blockNode(indent, place), properties));
      }
    }
    const node = this.dress(
      isBlockScalar(code) ? this.scalar(line, blockScalar(cursor, indent), false) : this.inline(code, indent, false),
      properties,
    );
    if (isBlockScalar(code) || !this.isAtColon()) {
      if (opensLine && node.type === 'scalar' && node.plain) refusePastedSpace(node, 'line');
      return node;
    }
    if (cursor.line > line) cursor.fail(`a key inside the value that starts above; check the indentation and quotes`);
    if (!mayOpenBlock) cursor.fail('a value with ": " in it needs quotes');
    return this.blockMap(column, node);
  }

  private blockList(indent: number): Tree {
    const { cursor } = this;
    const { line } = cursor;
    const items: Tree[] = [];
    this.descend();
    for (;;) {
      cursor.at++;
      const item = this.blockNode(indent, 'item');
      items.push(item);
      const code = this.nextInBlock(indent, item);
      if (code !== DASH || !cursor.isBeforeBlank()) return this.ascend({ type: 'list', line, items });
    }
  }

  /** With `firstKey`, the cursor is at its colon. */
  private blockMap(indent: number, firstKey?: Tree): Tree {
    const { cursor } = this;
    const { line } = cursor;
    const entries: Entry[] = [];
    this.descend();
    let entry = firstKey ? this.implicitEntry(firstKey, indent) : this.explicitEntry(indent);
    for (;;) {
      entries.push(entry);
      const code = this.nextInBlock(indent, entry.value);
      if (code === END) return this.ascend({ type: 'map', line, entries });
      entry =
        code === QUESTION_MARK && cursor.isBeforeBlank()
          ? this.explicitEntry(indent)
          : this.implicitEntry(this.implicitKey(code), indent);
    }
  }

  /** The first character of the next line of a block at `indent`, or END if the block is over. */
  private nextInBlock(indent: number, previous: Tree): number {
    const { cursor } = this;
    const code = cursor.nextToken();
    if (code === END) return END;
    if (!cursor.opensLine || cursor.column > indent) this.misplaced(previous);
    return cursor.column === indent ? code : END;
  }

  private misplaced(previous: Tree): never {
    const { cursor } = this;
    if (cursor.opensLine) return cursor.fail('the line does not line up with those above; check its indentation');
    if (previous.type === 'scalar' && previous.line < cursor.line)
      return cursor.fail(
        'the quote that opens here is closed only lines later, in the middle of a value',
        previous.line,
      );
    return cursor.fail('there is more after the end of the value; put all of it in quotes');
  }

  private implicitKey(first: number): Tree {
    const { cursor } = this;
    const { line } = cursor;
    if (first === DASH && cursor.isBeforeBlank()) cursor.fail('a list item among the keys of a map');
    const properties = this.properties(first, false);
    const key = this.dress(this.inline(properties ? cursor.nextToken() : first, Infinity, false), properties);
    if (cursor.line > line || !this.isAtColon())
      cursor.fail('expected "key: value", with a space after the colon', line);
    return key;
  }

  private implicitEntry(key: Tree, indent: number): Entry {
    this.cursor.at++;
    return { key: this.asKey(key), value: this.blockNode(indent, 'value') };
  }

  private explicitEntry(indent: number): Entry {
    const { cursor } = this;
    cursor.at++;
    const key = this.asKey(this.blockNode(indent, 'explicit'));
    if (this.nextInBlock(indent, key) !== COLON || !cursor.isBeforeBlank()) return { key, value: this.empty(key.line) };
    cursor.at++;
    return { key, value: this.blockNode(indent, 'explicit') };
  }

  private isAtColon(): boolean {
    return this.cursor.skipSpaces() === COLON && this.cursor.isBeforeBlank();
  }

  private asKey(node: Tree): ScalarNode {
    if (node.type !== 'scalar') throw new YamlError(node.line, 'a key must be text, not a list or a map');
    if (node.plain && node.text === '') this.cursor.fail('the key before the colon is missing', node.line);
    if (node.plain) refusePastedSpace(node, 'key');
    return node;
  }

  /** A node that needs no lines of its own: an alias, a collection in brackets, or a plain or quoted scalar. */
  private inline(code: number, indent: number, inFlow: boolean): Tree {
    const { cursor } = this;
    const { line } = cursor;
    switch (code) {
      case DOUBLE_QUOTE:
      case SINGLE_QUOTE:
        return this.scalar(line, quotedScalar(cursor, code), false);
      case OPEN_LIST:
      case OPEN_MAP:
        return this.flowCollection(code);
      case ALIAS:
        return this.alias();
      case END:
        return this.empty(line);
      case COMMA:
      case CLOSE_LIST:
      case CLOSE_MAP:
      case LITERAL:
      case FOLDED:
      case DIRECTIVE:
      case AT_SIGN:
      case BACKTICK:
        return cursor.fail(`a value that starts with ${String.fromCharCode(code)} needs quotes`);
      default:
        return this.scalar(line, plainScalar(cursor, indent, inFlow), true);
    }
  }

  private flowCollection(opener: number): Tree {
    const { cursor } = this;
    const { line } = cursor;
    const closer = opener === OPEN_MAP ? CLOSE_MAP : CLOSE_LIST;
    const entries: Entry[] = [];
    const items: Tree[] = [];
    this.descend();
    cursor.at++;
    for (let code = cursor.nextToken(true); code !== closer;) {
      if (code === COMMA) cursor.fail('a comma with no value before it');
      const isExplicit = code === QUESTION_MARK;
      if (isExplicit) cursor.at++;
      const node = this.flowNode();
      code = cursor.nextToken(true);
      if (code === COLON || isExplicit || (opener === OPEN_MAP && (code === COMMA || code === closer))) {
        if (code === COLON) cursor.at++;
        const entry = { key: this.asKey(node), value: code === COLON ? this.flowNode() : this.empty(node.line) };
        if (opener === OPEN_MAP) entries.push(entry);
        else items.push({ type: 'map', line: node.line, entries: [entry] });
        code = cursor.nextToken(true);
      } else items.push(node);
      if (code === closer) break;
      if (code !== COMMA)
        cursor.fail(
          `the ${String.fromCharCode(opener)} that opens here lacks a comma or its ${String.fromCharCode(closer)}`,
          line,
        );
      cursor.at++;
      code = cursor.nextToken(true);
    }
    cursor.at++;
    return this.ascend(opener === OPEN_MAP ? { type: 'map', line, entries } : { type: 'list', line, items });
  }

  private flowNode(): Tree {
    const { cursor } = this;
    let code = cursor.nextToken(true);
    const properties = this.properties(code, true);
    if (properties) code = cursor.nextToken(true);
    if (code === DASH && cursor.isBeforeBlank()) cursor.fail('a list item with a dash inside brackets');
    return this.dress(endsFlowItem(code) ? this.empty(cursor.line) : this.inline(code, -1, true), properties);
  }

  private properties(first: number, inFlow: boolean): Properties | undefined {
    if (first !== ANCHOR && first !== TAG) return undefined;
    const { cursor } = this;
    const properties: Properties = {};
    for (
      let code = first;
      code === ANCHOR || code === TAG;
      code = inFlow ? cursor.nextToken(true) : cursor.skipSpaces()
    ) {
      if (code === TAG ? properties.tag : properties.anchor) cursor.fail('a value with two anchors or two tags');
      if (code === TAG) properties.tag = cursor.take(TAG_NAME);
      else this.anchors.set(this.anchorName(), (properties.anchor = {}));
    }
    return properties;
  }

  private anchorName(): string {
    const { cursor } = this;
    return (
      cursor.take(ANCHOR_NAME)?.slice(1) ??
      cursor.fail(`a value that starts with ${cursor.text[cursor.at]} needs quotes`)
    );
  }

  private dress(node: Tree, properties: Properties | undefined): Tree {
    if (!properties) return node;
    const { anchor, tag } = properties;
    let dressed = node;
    if (tag && node.type === 'scalar') {
      const [, type] = /^(?:!!|!<tag:yaml\.org,2002:)(\w+)/.exec(tag) ?? [];
      const text = type === 'binary' ? Buffer.from(node.text, 'base64').toString() : node.text;
      dressed = scalarNode(node.line, text, ['int', 'float', 'bool', 'null', 'merge'].includes(type!));
    }
    if (anchor) anchor.node = dressed;
    return dressed;
  }

  private alias(): Tree {
    const name = this.anchorName();
    const anchor = this.anchors.get(name);
    if (!anchor) throw new YamlError(this.cursor.line, `no anchor &${name} before this alias`);
    if (!anchor.node)
      throw new YamlError(
        this.cursor.line,
        `nested deeper than the limit of ${MAX_DEPTH} levels: *${name} is within its own anchor`,
      );
    this.countExpanded(anchor.node);
    return anchor.node;
  }

  /** Readers copy what an alias stands for, so it counts against the limits each time. */
  private countExpanded(node: Tree): void {
    if (node.type === 'scalar') return this.count();
    this.descend();
    const children = node.type === 'list' ? node.items : node.entries.flatMap(({ key, value }) => [key, value]);
    for (const child of children) this.countExpanded(child);
    this.ascend(node);
  }

  private count(): void {
    if (++this.nodes > MAX_NODES)
      throw new YamlError(this.cursor.line, `more than the limit of ${MAX_NODES} values, with aliases expanded`);
  }

  private descend(): void {
    this.count();
    if (++this.depth > MAX_DEPTH)
      throw new YamlError(this.cursor.line, `nested deeper than the limit of ${MAX_DEPTH} levels`);
  }

  private ascend(node: Tree): Tree {
    this.depth--;
    return node;
  }

  private scalar(line: number, text: string, plain: boolean): ScalarNode {
    this.count();
    return scalarNode(line, text, plain);
  }

  private empty(line: number): ScalarNode {
    return this.scalar(line, '', true);
  }
}

/** The documents of a text; empty ones are left out. */
export function parseTrees(text: string): Tree[] {
  try {
    return new Parser(text).documents();
  } catch (error) {
    throw error instanceof YamlError ? explainPaste(text, error) : error;
  }
}
