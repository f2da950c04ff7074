/** `299 - "text"`, of which Node joins several with commas. Other codes are those of caches on the way. */
const WARNING = /(\d{3}) \S+ "((?:[^"\\]|\\.)*)"/g;

export function warningsIn(header: string): string[] {
  // Node reads a header as Latin-1, and the server writes UTF-8.
  const matches = [...Buffer.from(header, 'latin1').toString().matchAll(WARNING)];
  return matches.filter(([, code]) => code === '299').map(([, , text]) => text!.replace(/\\(.)/g, '$1'));
}
