/** Past this length of needle, `indexOf` can take quadratic time, and nothing can interrupt it. */
const LONGEST_FOR_INDEX_OF = 200;

function* knuthMorrisPratt(needle: string, subject: string): Generator<number> {
  const fallback = new Uint32Array(needle.length);
  const extended = (matched: number, character: string): number => {
    while (matched > 0 && needle[matched] !== character) matched = fallback[matched - 1]!;
    return matched + Number(needle[matched] === character);
  };
  for (let at = 1; at < needle.length; at++) fallback[at] = extended(fallback[at - 1]!, needle[at]!);
  for (let [at, matched] = [0, 0]; at < subject.length; at++) {
    matched = extended(matched, subject[at]!);
    if (matched < needle.length) continue;
    yield at + 1 - matched;
    matched = 0;
  }
}

/** Where a needle that is not empty occurs, without overlaps, in linear time. */
export function* occurrences(needle: string, subject: string): Generator<number> {
  if (needle.length > LONGEST_FOR_INDEX_OF) return yield* knuthMorrisPratt(needle, subject);
  for (let at = subject.indexOf(needle); at >= 0; at = subject.indexOf(needle, at + needle.length)) yield at;
}
