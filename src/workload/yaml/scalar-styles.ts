// Reads the text of a scalar in each of YAML's styles: plain, quoted and block.

import {
  CLOSE_LIST,
  CLOSE_MAP,
  COLON,
  COMMA,
  DOUBLE_QUOTE,
  HASH,
  isBlank,
  NEWLINE,
  OPEN_LIST,
  OPEN_MAP,
  SINGLE_QUOTE,
  SPACE,
  TAB,
  type Cursor,
} from './cursor.js';

const BACKSLASH = 0x5c;

/** One line break between two lines of a scalar is a space; of several, the first is dropped. */
const folded = (breaks: number) => (breaks === 1 ? ' ' : '\n'.repeat(breaks - 1));

const opensCollection = (code: number) => code === OPEN_LIST || code === OPEN_MAP;
const endsFlowWord = (code: number) =>
  code === COMMA || code === CLOSE_LIST || code === CLOSE_MAP || opensCollection(code);

/** The part of a plain scalar in this line. Leaves the cursor at what ended it. */
function plainLine(cursor: Cursor, inFlow: boolean): string {
  const { text, at: start } = cursor;
  let end = start;
  let at = start;
  for (; ; at++) {
    const code = text.charCodeAt(at);
    if (code > COLON && !inFlow) end = at + 1;
    else if (code === NEWLINE) break;
    else if (code !== SPACE && code !== TAB) {
      if (code === COLON) {
        const next = text.charCodeAt(at + 1);
        if (isBlank(next) || (inFlow && opensCollection(next))) break;
      } else if (code === HASH ? end < at : inFlow && endsFlowWord(code)) break;
      end = at + 1;
    }
  }
  cursor.at = at;
  return text.slice(start, end);
}

/** A plain scalar goes on in the lines that are indented by more than `indent`; within brackets, in any line. */
export function plainScalar(cursor: Cursor, indent: number, inFlow: boolean): string {
  const { text } = cursor;
  let value = plainLine(cursor, inFlow);
  while (text.charCodeAt(cursor.at) === NEWLINE) {
    let { at } = cursor;
    let lineStart = at;
    let breaks = 0;
    let code = NEWLINE;
    for (; isBlank(code); code = text.charCodeAt(at)) {
      if (code === NEWLINE) {
        breaks++;
        lineStart = at + 1;
      }
      if (++at === text.length) return value;
    }
    if (code === HASH || (!inFlow && at - lineStart <= indent) || cursor.isDocumentMarker(lineStart)) break;
    // Tabs do not indent.
    if (!inFlow && text.slice(lineStart, lineStart + indent + 1).includes('\t')) break;
    cursor.at = at;
    cursor.line += breaks;
    cursor.lineStart = lineStart;
    const more = plainLine(cursor, inFlow);
    if (more) value += folded(breaks) + more;
  }
  return value;
}

const ESCAPES: Partial<Record<string, string>> = {
  '0': '\0',
  a: '\x07',
  b: '\b',
  t: '\t',
  '\t': '\t',
  n: '\n',
  v: '\v',
  f: '\f',
  r: '\r',
  e: '\x1b',
  ' ': ' ',
  '"': '"',
  "'": "'",
  '/': '/',
  '\\': '\\',
  N: '\x85',
  _: '\xa0',
  L: '\u2028',
  P: '\u2029',
};
const CODE_POINT = /x[\da-fA-F]{2}|u[\da-fA-F]{4}|U00(?:0[\da-fA-F]|10)[\da-fA-F]{4}/y;

/** The cursor is just past the backslash. */
function escaped(cursor: Cursor): string {
  const letter = cursor.text[cursor.at]!;
  if (letter === '\n') return '\n'.repeat(passBreaks(cursor) - 1);
  const simple = ESCAPES[letter];
  if (simple !== undefined) {
    cursor.at++;
    return simple;
  }
  const digits =
    cursor.take(CODE_POINT) ?? cursor.fail(`\\${letter} is no escape; double the backslash, or use single quotes`);
  return String.fromCodePoint(parseInt(digits.slice(1), 16));
}

/** Moves from the end of a line to the next character that is not blank, and counts the line breaks. */
function passBreaks(cursor: Cursor): number {
  let breaks = 0;
  for (; cursor.at < cursor.text.length && cursor.skipSpaces() === NEWLINE; breaks++) cursor.passNewline(cursor.at);
  return breaks;
}

/** Unlike YAML 1.2, Go's libraries let a quoted scalar go on at any indentation. */
export function quotedScalar(cursor: Cursor, quote: number): string {
  const { text, line } = cursor;
  let value = '';
  for (cursor.at++; cursor.at < text.length;) {
    const start = cursor.at;
    if (start === cursor.lineStart && cursor.isDocumentMarker(start)) break;
    let at = start;
    let code = text.charCodeAt(at);
    while (code !== quote && code !== NEWLINE && (code !== BACKSLASH || quote !== DOUBLE_QUOTE))
      code = text.charCodeAt(++at);
    cursor.at = code === NEWLINE ? at : at + 1;
    if (code === NEWLINE) while (at > start && isBlank(text.charCodeAt(at - 1))) at--;
    value += text.slice(start, at);
    if (code === NEWLINE) value += folded(passBreaks(cursor));
    else if (code === BACKSLASH) value += escaped(cursor);
    else if (quote === SINGLE_QUOTE && text.charCodeAt(cursor.at) === SINGLE_QUOTE) value += text[cursor.at++]!;
    else return value;
  }
  return cursor.fail('the quote that opens here is never closed', line);
}

const BLOCK_HEADER = /[|>](?:[+-][1-9]?|[1-9][+-]?)?/y;

/** Moves past empty lines and up to `indent` spaces of the next one. Gives the line breaks, and the widest indentation. */
function passIndentation(cursor: Cursor, indent: number): { breaks: number; widest: number } {
  const { text } = cursor;
  let [breaks, widest] = [0, 0];
  for (; cursor.at < text.length; breaks++) {
    while (cursor.column < indent && text.charCodeAt(cursor.at) === SPACE) cursor.at++;
    widest = Math.max(widest, cursor.column);
    if (text.charCodeAt(cursor.at) !== NEWLINE) break;
    cursor.passNewline(cursor.at);
  }
  return { breaks, widest };
}

/** A scalar that starts with `|` or `>`, within a collection at `parentIndent`. */
export function blockScalar(cursor: Cursor, parentIndent: number): string {
  const { text } = cursor;
  const header = cursor.take(BLOCK_HEADER)!;
  const after = cursor.skipSpaces();
  if (after !== NEWLINE && after !== HASH)
    cursor.fail(`the text of a ${header[0]} block starts in the next line; or put the value in quotes`);
  cursor.skipLine();
  const step = header.length > 1 ? Number(header.replace(/\D/g, '')) : 0;
  const stated = step ? Math.max(parentIndent, 0) + step : undefined;
  const opening = passIndentation(cursor, stated ?? Infinity);
  const indent = stated ?? Math.max(opening.widest, parentIndent + 1, 1);
  const folds = header[0] === '>';
  let { breaks } = opening;
  let value = '';
  let wasFlush = false;
  while (cursor.at < text.length && cursor.column === indent) {
    const isFlush = !isBlank(text.charCodeAt(cursor.at));
    value += folds && wasFlush && isFlush ? folded(breaks) : '\n'.repeat(breaks);
    wasFlush = isFlush;
    const end = text.indexOf('\n', cursor.at);
    value += text.slice(cursor.at, end);
    cursor.at = end;
    breaks = passIndentation(cursor, indent).breaks;
  }
  cursor.at = cursor.lineStart;
  if (header.includes('+')) return value + '\n'.repeat(breaks);
  return value && !header.includes('-') ? `${value}\n` : value;
}
