// Decodes a user's file, whichever editor saved it.

import { Failure } from '../api/failure.js';
import { encodingOf } from '../api/text-encoding.js';

export const MAX_FILE_BYTES = 4 * 1024 * 1024;

export const tooLarge = (name: string) =>
  new Failure('InvalidSpec', `${name}: larger than the limit of ${MAX_FILE_BYTES / 1024 / 1024} MiB`);

function decodeBytes(bytes: Uint8Array, name: string): string {
  const encoding = encodingOf(bytes);
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    const lenient = new TextDecoder(encoding).decode(bytes);
    const line = lenient.slice(0, lenient.indexOf('\uFFFD')).split('\n').length;
    throw new Failure('InvalidSpec', `${name}:${line}: not valid ${encoding.toUpperCase()}; save the file as UTF-8`);
  }
}

/** The text of a file however it was saved: no byte-order mark, and line feeds only. */
export function decodeText(content: Uint8Array | string, name: string): string {
  if (content.length > MAX_FILE_BYTES) throw tooLarge(name);
  const text = typeof content === 'string' ? content : decodeBytes(content, name);
  return text.replace(/^\uFEFF+/, '').replace(/\r+\n|\r/g, '\n');
}
