import { joinText } from '../budget.js';
import { byteLength, bytesOf, compareText, rewrite } from '../bytes.js';
import { fail } from '../error.js';
import { hex, isPrintable } from '../literals.js';
import { sprintf } from '../printf.js';
import { show, sprint } from '../show.js';
import { anything, fn, text, variadic, type FunctionTable } from '../signature.js';
import { parseDuration } from '../time/duration.js';
import { entryOf, floatIn, isDict, isInteger, isList, isNil, isTrue, keysOf, typeOf, zeroEntry } from '../values.js';

// The functions of text/template itself. `and` and `or` are compiled apart, because they stop early.

const incompatible = (left: unknown, right: unknown): never =>
  fail(`incompatible types for comparison: ${typeOf(left)} and ${typeOf(right)}`);

/** kube-burner-ocp gives its configs a time.Duration, which is an integer to Go; a user can give only its text. */
const asInteger = (value: unknown) =>
  typeof value === 'string' && /[smh]$/.test(value) ? parseDuration(value) : value;

/** Negative, zero or positive; NaN if a float is; undefined if the two have no order. */
function order(left: unknown, right: unknown): number | undefined {
  if (typeof left === 'string' && typeof right === 'string') return compareText(left, right);
  const [one, other] = [asInteger(left), asInteger(right)];
  const [a, b] = isInteger(one) && isInteger(other) ? [one, other] : [floatIn(left), floatIn(right)];
  if (a === undefined || b === undefined) return undefined;
  if (a < b) return -1;
  if (a > b) return 1;
  return a >= b ? 0 : NaN;
}

function equal(left: unknown, right: unknown): boolean {
  if (isNil(left) || isNil(right)) return isNil(left) && isNil(right);
  if (typeof left === typeof right && (typeof left === 'string' || typeof left === 'boolean')) return left === right;
  return (order(left, right) ?? incompatible(left, right)) === 0;
}

const comparison = (holds: (sign: number) => boolean) =>
  fn([anything, anything], (left, right) => holds(order(left, right) ?? incompatible(left, right)));

function indexInto(item: unknown, key: unknown): unknown {
  if (isDict(item)) return entryOf(item, text(key)) ?? zeroEntry(item);
  const items = typeof item === 'string' ? bytesOf(item) : item;
  if (!isList(items) && !Buffer.isBuffer(items)) fail(`can't index item of type ${typeOf(item)}`);
  if (!isInteger(key)) fail(`cannot index slice/array with type ${typeOf(key)}`);
  return key >= 0 && key < items.length ? items[Number(key)] : fail(`index out of range: ${key}`);
}

function lengthOf(item: unknown): number {
  if (typeof item === 'string') return byteLength(item);
  if (isList(item)) return item.length;
  return isDict(item) ? keysOf(item).length : fail(`len of type ${typeOf(item)}`);
}

const HTML_ESCAPES: Record<string, string> = { '"': '&#34;', "'": '&#39;', '&': '&amp;', '<': '&lt;', '>': '&gt;' };

const escapeHtml = (plain: string): string =>
  rewrite(plain, /["'&<>]/g, (character) => HTML_ESCAPES[character]!).replaceAll('\0', '\ufffd');

const escapeScript = (plain: string): string =>
  rewrite(plain, /[\\'"<>&=]|[^ -\x7f]/gu, (character) => {
    if (`\\'"`.includes(character)) return `\\${character}`;
    if (character > '\x7f' && isPrintable(character)) return character;
    return `\\u${hex(character.codePointAt(0)!, 4).toUpperCase()}`;
  });

export const percentEncode = (plain: string, unsafe: RegExp): string =>
  rewrite(plain, unsafe, (character) => bytesOf(character).toString('hex').toUpperCase().replace(/../g, '%$&'));

const escaper = (escape: (plain: string) => string) =>
  variadic([], anything, (args) => escape(sprint(args.map((arg) => arg ?? '<no value>'))));

const needsArguments = () => fail('wrong number of args: want at least 1 got 0');

export const builtins: FunctionTable = {
  and: needsArguments,
  or: needsArguments,
  not: fn([anything], (value) => !isTrue(value)),
  eq: variadic([anything, anything], anything, (left, right, more) => [right, ...more].some((one) => equal(left, one))),
  ne: fn([anything, anything], (left, right) => !equal(left, right)),
  lt: comparison((sign) => sign < 0),
  le: comparison((sign) => sign <= 0),
  gt: comparison((sign) => !(sign <= 0)),
  ge: comparison((sign) => !(sign < 0)),
  len: fn([anything], lengthOf),
  index: variadic([anything], anything, (item, keys) => keys.reduce(indexInto, item ?? fail('index of untyped nil'))),
  call: variadic([anything], anything, (callee) => fail(`non-function of type ${typeOf(callee)}`)),
  print: variadic([], anything, sprint),
  println: variadic([], anything, (args) => `${joinText(args.map(show), ' ')}\n`),
  printf: variadic([text], anything, sprintf),
  html: escaper(escapeHtml),
  js: escaper(escapeScript),
  urlquery: escaper((plain) => percentEncode(plain, /[^\w.~ -]/gu).replaceAll(' ', '+')),
};
