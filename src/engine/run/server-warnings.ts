// The API server's Warning headers, as entries of a run's `warnings`: one for each text, with how often it came.

const ENTRY = /^the API server warned (?:once|(\d+) times): (.*)$/s;
/** Leaves room for the run's own warnings. */
const MOST_TEXTS = 10;
const OTHERS = 'of other things';
const MAX_TEXT = 1000;

const entryOf = (text: string, count: number) =>
  `the API server warned ${count === 1 ? 'once' : `${count} times`}: ${text}`;

export const isServerWarning = (entry: string) => ENTRY.test(entry);

export function countServerWarning(warnings: string[], whole: string, times = 1): void {
  const entries = warnings.map((entry) => ENTRY.exec(entry));
  const placeOf = (text: string) => entries.findIndex((entry) => entry?.[2] === text);
  const cut = whole.slice(0, MAX_TEXT);
  const text = placeOf(cut) >= 0 || entries.filter(Boolean).length < MOST_TEXTS ? cut : OTHERS;
  const place = placeOf(text);
  if (place < 0) warnings.push(entryOf(text, times));
  else warnings[place] = entryOf(text, Number(entries[place]![1] ?? 1) + times);
}

/** The warnings of several runners: each once, and the server's with their counts added. */
export function mergeWarnings(all: string[]): string[] {
  const merged: string[] = [];
  for (const entry of all) {
    const [, count = 1, text] = ENTRY.exec(entry) ?? [];
    if (text !== undefined) countServerWarning(merged, text, Number(count));
    else if (!merged.includes(entry)) merged.push(entry);
  }
  return merged;
}
