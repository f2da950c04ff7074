import { isUtf8 } from 'node:buffer';
import { spend } from './budget.js';

// A Go string is bytes. A byte that is not part of valid UTF-8 is carried here as a lone surrogate, U+DC80 to U+DCFF,
// so that cutting a string in mid-character, or decoding binary base64, loses nothing.

const STRAY_BASE = 0xdc00;

export const isAscii = (text: string): boolean => Buffer.byteLength(text) === text.length;

export function bytesOf(text: string): Buffer {
  if (text.isWellFormed()) return Buffer.from(text);
  const bytes = Buffer.allocUnsafe(text.length * 3);
  let length = 0;
  for (const character of text) {
    spend(1);
    if (character.isWellFormed()) length += bytes.write(character, length);
    else bytes[length++] = character.charCodeAt(0) - STRAY_BASE;
  }
  return bytes.subarray(0, length);
}

export function textOf(bytes: Buffer): string {
  if (isUtf8(bytes)) return bytes.toString();
  let text = '';
  for (let at = 0; at < bytes.length;) {
    spend(1);
    const lead = bytes[at]!;
    const sequence = bytes.subarray(at, at + 1 + Number(lead >= 0xc0) + Number(lead >= 0xe0) + Number(lead >= 0xf0));
    const valid = isUtf8(sequence);
    text += valid ? sequence.toString() : String.fromCharCode(STRAY_BASE + lead);
    at += valid ? sequence.length : 1;
  }
  return text;
}

export const byteLength = (text: string): number =>
  text.isWellFormed() ? Buffer.byteLength(text) : bytesOf(text).length;

export function checkBounds(start: number, end: number, length: number): void {
  if (start < 0 || start > end || end > length)
    throw new Error(`slice bounds out of range [${start}:${end}] with length ${length}`);
}

/** Go's `text[start:end]`. */
export function sliceBytes(text: string, start: number, end = byteLength(text)): string {
  checkBounds(start, end, byteLength(text));
  return isAscii(text) ? text.slice(start, end) : textOf(bytesOf(text).subarray(start, end));
}

/** Go's order of strings: by UTF-8 bytes, which differs from JavaScript's only where there are surrogates. */
export function compareText(left: string, right: string): number {
  spend(left.length + right.length);
  if (/[\ud800-\udfff]/.test(left) || /[\ud800-\udfff]/.test(right)) return bytesOf(left).compare(bytesOf(right));
  return left < right ? -1 : Number(left > right);
}

/** `String.replace` with a function, counting each match against the budget. The pattern must not capture. */
export function rewrite(text: string, pattern: RegExp, replacement: (match: string) => string): string {
  let result = '';
  let from = 0;
  // Most texts have no match, and matchAll copies the pattern before it looks.
  if (text.search(pattern) < 0) return text;
  for (const match of text.matchAll(pattern)) {
    spend(1);
    result += text.slice(from, match.index) + replacement(match[0]);
    from = match.index + match[0].length;
  }
  return result + text.slice(from);
}
