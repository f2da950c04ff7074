// What the suite is made of. Each part is a process with a cluster of its own, so no test depends on another file.
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { CACHE } from '../programs/cache.js';

const MOCHA = createRequire(import.meta.url).resolve('mocha/bin/mocha.js');
const DURATIONS = join(CACHE, 'test-durations.json');

const E2E = 'test/e2e/run.js';

/** What a version of Kubernetes can affect: the CRDs and their CEL rules, the chart, watches, the clock, the main job. */
const VERSION_BOUND = [
  'test/api/crds.test.js',
  'test/deploy/chart.test.js',
  'test/deploy/confined-runner.test.js',
  'test/kube/watch.test.js',
  'test/measure/timing/',
  'test/measure/kinds/pod-latency.test.js',
  'test/measure/types/control-plane/slos.test.js',
  'test/engine/jobs/create/create.test.js',
  'test/dev/tutorial.test.js',
];

const startsWithOneOf = (prefixes) => (path) => prefixes.some((prefix) => path.startsWith(prefix));
const mentions = (text) => (file) => readFileSync(file, 'utf8').includes(text);
const alone = (script) => (file) => ({ name: file, file, args: [script, file] });
const together = (name, script, files) => (files.length > 0 ? [{ name, args: [script, ...files] }] : []);

/** Starting a real node and building the image take long, so files share them. */
function endToEnd(files) {
  const withImage = files.filter(mentions('/operator-image.js'));
  const withNode = files.filter(mentions('realNode')).filter((file) => !withImage.includes(file));
  return [
    ...together("end-to-end tests of the operator's image", E2E, withImage),
    ...together('end-to-end tests on a real node', E2E, withNode),
    ...files.filter((file) => ![...withImage, ...withNode].includes(file)).map(alone(E2E)),
  ];
}

function onVersion(version, files) {
  return files
    .filter(startsWithOneOf(VERSION_BOUND))
    .filter(mentions('dev/cluster/'))
    .map((file) => ({ ...alone(MOCHA)(file), name: `${file} on ${version}`, env: { BURNER_KUBERNETES: version } }));
}

/** The parts for the test files whose paths start with one of `prefixes`. */
export function partsOf({ prefixes, e2e, alsoOn }) {
  const files = readdirSync('test', { recursive: true })
    .map((path) => join('test', path))
    .filter(startsWithOneOf(prefixes))
    .sort();
  const ending = (suffix) => files.filter((file) => file.endsWith(suffix));
  return [
    ...(e2e ? endToEnd(ending('.e2e.js')) : []),
    ...together('unit tests', MOCHA, ending('.unit.js')),
    ...ending('.test.js').map(alone(MOCHA)),
    ...(alsoOn ? onVersion(alsoOn, ending('.test.js')) : []),
  ];
}

function pastDurations() {
  try {
    return JSON.parse(readFileSync(DURATIONS, 'utf8'));
  } catch {
    return {};
  }
}

/** For a file that has not been timed: from its size, or from the time limit that it gives itself. */
function guessSeconds(file) {
  const text = readFileSync(file, 'utf8');
  const limitMs = Number(/this\.timeout\(([\d_]+)\)/.exec(text)?.[1].replaceAll('_', '') ?? 0);
  return Math.max(text.length / 100, limitMs / 2000);
}

/** So that no long part is left to run alone at the end. */
export function longestFirst(parts) {
  const past = pastDurations();
  const seconds = ({ name, file }) => past[name] ?? (file ? guessSeconds(file) : Number.MAX_SAFE_INTEGER);
  return parts.toSorted((one, other) => seconds(other) - seconds(one));
}

export function rememberDurations(outcomes) {
  const durations = Object.fromEntries(outcomes.map(({ part, seconds }) => [part.name, seconds]));
  mkdirSync(CACHE, { recursive: true });
  writeFileSync(DURATIONS, JSON.stringify({ ...pastDurations(), ...durations }));
}
