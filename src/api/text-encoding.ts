/** The encoding of text that starts with these bytes, by the name that `TextDecoder` takes. */
export function encodingOf([first, second]: Uint8Array): string {
  // Without a byte-order mark, a zero byte beside an ASCII one gives UTF-16 away.
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return 'utf-16le';
  return (first === 0xfe && second === 0xff) || (first === 0 && second) ? 'utf-16be' : 'utf-8';
}
