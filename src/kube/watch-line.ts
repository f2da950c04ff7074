import { ApiError, type Status } from './api-error.js';

export type WatchLine<T> =
  { type: 'ADDED' | 'MODIFIED' | 'DELETED' | 'BOOKMARK'; object: T } | { type: 'ERROR'; object: Status };

/** Up to what follows it in an entry of managedFields, in Go's order of keys or in the alphabet's. */
const FIELD_SET = /"fieldsType":"FieldsV1","fieldsV1":\{.*?\}(?=\}\]|\},\{"manager"|,"subresource"|,"manager")/g;

/** `dropsFieldSets` empties what managedFields lists of each manager's fields, which is a pod's costliest part. */
export function parseWatchLine<T>(text: string, dropsFieldSets = false): WatchLine<T> {
  try {
    return JSON.parse(dropsFieldSets ? text.replace(FIELD_SET, '"fieldsType":"FieldsV1"') : text) as WatchLine<T>;
  } catch {
    // A cut that ended within a string has left its quotes unpaired.
    if (dropsFieldSets) return parseWatchLine(text);
    throw new ApiError(0, { message: 'the watch sent a line that is not JSON' });
  }
}

const NEWLINE = 10;

/** Cuts a stream into lines. A chunk may end anywhere, also within a character. */
export class LineSplitter {
  private pending: Buffer[] = [];

  /** The lines that end in this chunk, without the empty ones. */
  endedBy(chunk: Buffer): string[] {
    const lines: string[] = [];
    let start = 0;
    for (let end; (end = chunk.indexOf(NEWLINE, start)) >= 0; start = end + 1) {
      const text = this.pending.length
        ? Buffer.concat([...this.pending.splice(0), chunk.subarray(start, end)]).toString()
        : chunk.toString('utf8', start, end);
      if (text) lines.push(text);
    }
    if (start < chunk.length) this.pending.push(chunk.subarray(start));
    return lines;
  }
}
