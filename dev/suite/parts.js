// What the suite is made of. Each part is a process with a cluster of its own, so no test depends on another file.
import { mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { CACHE } from '../programs/cache.js';

const MOCHA = createRequire(import.meta.url).resolve('mocha/bin/mocha.js');
const DURATIONS = join(CACHE, 'test-durations.json');

const mocha = (file) => ({ name: file, file, args: [MOCHA, file] });

/** The parts for the test files whose paths start with one of `prefixes`. */
export function partsOf({ prefixes, e2e }) {
  const files = readdirSync('test', { recursive: true })
    .map((path) => join('test', path))
    .filter((path) => prefixes.some((prefix) => path.startsWith(prefix)))
    .sort();
  const ending = (suffix) => files.filter((file) => file.endsWith(suffix));
  const together = (name, script, some) => (some.length > 0 ? [{ name, args: [script, ...some] }] : []);
  return [
    ...together('end-to-end tests', 'test/e2e/run.js', e2e ? ending('.e2e.js') : []),
    ...together('unit tests', MOCHA, ending('.unit.js')),
    ...ending('.test.js').map(mocha),
  ];
}

function pastDurations() {
  try {
    return JSON.parse(readFileSync(DURATIONS, 'utf8'));
  } catch {
    return {};
  }
}

/** So that no long part is left to run alone at the end. Until a part has been timed, its size stands in. */
export function longestFirst(parts) {
  const past = pastDurations();
  const seconds = ({ name, file }) => past[name] ?? (file ? statSync(file).size / 100 : Number.MAX_SAFE_INTEGER);
  return parts.toSorted((one, other) => seconds(other) - seconds(one));
}

export function rememberDurations(outcomes) {
  const durations = Object.fromEntries(outcomes.map(({ part, seconds }) => [part.name, seconds]));
  mkdirSync(CACHE, { recursive: true });
  writeFileSync(DURATIONS, JSON.stringify({ ...pastDurations(), ...durations }));
}
