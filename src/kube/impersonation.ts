import type { OutgoingHttpHeaders } from 'node:http';
import type { User } from './connection-data.js';

/** Node writes a header's characters as Latin-1, and the API server reads its bytes as UTF-8. */
const asBytes = (text: string) => Buffer.from(text).toString('latin1');

/** A key may hold characters that a header's name may not, such as the slash in `acme.com/project`. */
const asHeaderName = (key: string) =>
  encodeURIComponent(key).replaceAll('(', '%28').replaceAll(')', '%29').toLowerCase();

export function impersonationHeaders({ as, asUid, asGroups = [], asExtra = {} }: User): OutgoingHttpHeaders {
  if (!as) return {};
  const lists = [
    ['group', asGroups] as const,
    ...Object.entries(asExtra).map(([key, values]) => [`extra-${asHeaderName(key)}`, values] as const),
  ].filter(([, values]) => values?.length > 0);
  return {
    'impersonate-user': asBytes(as),
    ...(asUid && { 'impersonate-uid': asBytes(asUid) }),
    ...Object.fromEntries(lists.map(([name, values]) => [`impersonate-${name}`, values.map(asBytes)])),
  };
}
