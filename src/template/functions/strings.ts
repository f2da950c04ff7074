import { joinText, reserveList, reserveText } from '../budget.js';
import { byteLength, isAscii, rewrite, sliceBytes } from '../bytes.js';
import { fail } from '../error.js';
import { quote } from '../literals.js';
import { occurrences } from '../substring-search.js';
import { show } from '../show.js';
import { anything, fn, int, text, variadic, type FunctionTable } from '../signature.js';
import { dictOf, isList, isNil, stringList, typed } from '../values.js';

export const isSpace = (character: string): boolean => /\p{White_Space}/u.test(character);

/** The characters of a text, one list item each. */
export function charactersOf(subject: string): string[] {
  reserveList(subject.length);
  return Array.from(subject);
}

// One character at a time, as Go does: "ß" has no single capital, so it stays.
const mapCase = (convert: (part: string) => string) => (subject: string) =>
  isAscii(subject)
    ? convert(subject)
    : rewrite(subject, /./gsu, (character) => {
        const converted = convert(character);
        return converted.length === character.length ? converted : character;
      });
export const upper = mapCase((part) => part.toUpperCase());
export const lower = mapCase((part) => part.toLowerCase());

function trimWhere(subject: string, unwanted: (character: string) => boolean): string {
  let [start, end] = [0, subject.length];
  while (start < end && unwanted(subject[start]!)) start++;
  while (end > start && unwanted(subject[end - 1]!)) end--;
  return subject.slice(start, end);
}

function repeat(count: number, subject: string): string {
  if (count < 0) fail('negative repeat count');
  reserveText(count * subject.length);
  return subject.repeat(count);
}

/** `strings.Split`. */
export function split(separator: string, subject: string): string[] {
  if (!separator) return charactersOf(subject);
  const parts: string[] = [];
  let from = 0;
  for (const at of occurrences(separator, subject)) {
    if (parts.push(subject.slice(from, at)) % 100_000 === 0) reserveList(parts.length);
    from = at + separator.length;
  }
  return [...parts, subject.slice(from)];
}

function splitAtMost(separator: string, count: number, subject: string): string[] {
  const parts = count === 0 ? [] : split(separator, subject);
  if (count <= 0 || parts.length <= count) return parts;
  return [...parts.slice(0, count - 1), parts.slice(count - 1).join(separator)];
}

const numbered = (parts: string[]) =>
  typed('map[string]string', dictOf(parts.map((part, index) => [`_${index}`, part])));

const replace = (old: string, replacement: string, subject: string): string =>
  joinText(old ? split(old, subject) : ['', ...charactersOf(subject), ''], replacement);

function indent(spaces: number, subject: string): string {
  const padding = repeat(spaces, ' ');
  return padding + replace('\n', `\n${padding}`, subject);
}

function trunc(count: number, subject: string): string {
  const length = byteLength(subject);
  return count < 0 ? sliceBytes(subject, Math.max(0, length + count)) : sliceBytes(subject, 0, Math.min(count, length));
}

function substr(start: number, end: number, subject: string): string {
  if (start < 0) return sliceBytes(subject, 0, end);
  return sliceBytes(subject, start, end < 0 || end > byteLength(subject) ? undefined : end);
}

/** Each element as a string, with nils left out; a single value makes a list of one. */
export const toStrings = (value: unknown): string[] =>
  (isList(value) ? value : [value]).filter((item) => !isNil(item)).map(show);

const spaced = (decorate: (shown: string) => string) =>
  variadic([], anything, (args) => joinText(toStrings(args).map(decorate), ' '));

const trimAll = fn([text, text], (cutset, subject) => {
  const unwanted = new Set(cutset.split(''));
  return trimWhere(subject, (character) => unwanted.has(character));
});

export const stringFunctions: FunctionTable = {
  hello: fn([], () => 'Hello!'),
  toString: fn([anything], show),
  toStrings: fn([anything], (value) => stringList(toStrings(value))),
  upper: fn([text], upper),
  lower: fn([text], lower),
  trim: fn([text], (subject) => trimWhere(subject, isSpace)),
  trimAll,
  trimall: trimAll,
  trimPrefix: fn([text, text], (prefix, subject) => subject.slice(subject.startsWith(prefix) ? prefix.length : 0)),
  trimSuffix: fn([text, text], (suffix, subject) =>
    subject.endsWith(suffix) ? subject.slice(0, subject.length - suffix.length) : subject,
  ),
  nospace: fn([text], (subject) => subject.replace(/\p{White_Space}+/gu, '')),
  repeat: fn([int, text], repeat),
  substr: fn([int, int, text], substr),
  trunc: fn([int, text], trunc),
  contains: fn([text, text], (part, subject) => !part || !occurrences(part, subject).next().done),
  hasPrefix: fn([text, text], (prefix, subject) => subject.startsWith(prefix)),
  hasSuffix: fn([text, text], (suffix, subject) => subject.endsWith(suffix)),
  quote: spaced((shown) => quote(shown)),
  squote: spaced((shown) => `'${shown}'`),
  cat: spaced((shown) => shown),
  indent: fn([int, text], indent),
  nindent: fn([int, text], (spaces, subject) => `\n${indent(spaces, subject)}`),
  replace: fn([text, text, text], replace),
  plural: fn([text, text, int], (one, many, count) => (count === 1 ? one : many)),
  join: fn([text, anything], (separator, items) => joinText(toStrings(items), separator)),
  splitList: fn([text, text], (separator, subject) => stringList(split(separator, subject))),
  split: fn([text, text], (separator, subject) => numbered(split(separator, subject))),
  splitn: fn([text, int, text], (separator, count, subject) => numbered(splitAtMost(separator, count, subject))),
};
