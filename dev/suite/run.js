// `npm test [-- [--e2e] [--also-on 1.30] [--jobs N] [PATH...]]`: the unit and cluster tests, several files at a time.
import { spawn } from 'node:child_process';
import { relative } from 'node:path';
import { parseArgs } from 'node:util';
import { once } from 'node:events';
import { start } from '../processes/processes.js';
import { longestFirst, partsOf, rememberDurations } from './parts.js';
import { sideBySide } from './pool.js';

const COUNTS = /^(\d+) passed, (\d+) failed(?:, (\d+) skipped)?\n/m;
const LONGEST_PART_MS = 20 * 60_000;
/** With more failures than this the cause is not the machine's load. */
const MOST_SECOND_RUNS = 5;

async function runPart(part) {
  const began = performance.now();
  const program = start(process.execPath, part.args, { env: part.env });
  const limit = setTimeout(() => program.stop(), LONGEST_PART_MS);
  const { code, signal, stdout, stderr } = await program.exited;
  clearTimeout(limit);
  const seconds = Math.round((performance.now() - began) / 1000);
  const [passed = 0, failed = 0, skipped = 0] = (COUNTS.exec(stdout) ?? []).slice(1).map((count) => Number(count ?? 0));
  const verdict = code === 0 ? 'ok' : `FAILED (${signal ?? `exit code ${code}`})`;
  console.log(`── ${part.name}: ${verdict}, ${seconds} s\n${(stdout.replace(COUNTS, '') + stderr).trimEnd()}\n`);
  // A file that does not load fails without a count.
  return { part, seconds, passed, skipped, failed: code === 0 ? failed : Math.max(failed, 1) };
}

/** Once, before the parts would each try to. */
async function getPrograms(args, env) {
  const options = { stdio: 'inherit', env: { ...process.env, ...env } };
  const [code] = await once(spawn(process.execPath, ['dev/suite/get-programs.js', ...args], options), 'exit');
  if (code !== 0) process.exit(1);
}

function summarise(outcomes) {
  const total = (count) => outcomes.reduce((sum, outcome) => sum + outcome[count], 0);
  for (const { part, failed, isSecondRun } of outcomes) {
    if (failed > 0) console.log(`Failed: ${part.name}`);
    else if (isSecondRun) console.log(`Failed beside other files, and passed alone: ${part.name}`);
  }
  console.log(`The suite took ${Math.round(process.uptime())} s.`);
  const skipped = total('skipped') > 0 ? `, ${total('skipped')} skipped` : '';
  console.log(`${total('passed')} passed, ${total('failed')} failed${skipped}`);
  process.exitCode = total('failed') > 0 || total('passed') === 0 ? 1 : 0;
}

const options = { e2e: { type: 'boolean' }, 'also-on': { type: 'string' }, jobs: { type: 'string' } };
const { values, positionals } = parseArgs({ options, allowPositionals: true });
const jobs = values.jobs === undefined ? undefined : Number(values.jobs);
if (jobs !== undefined && !(jobs >= 1)) throw new Error('--jobs takes a number of at least 1');
const prefixes = positionals.length > 0 ? positionals.map((path) => relative('.', path)) : ['test'];
const parts = longestFirst(partsOf({ prefixes, e2e: values.e2e, alsoOn: values['also-on'] }));

await getPrograms(values.e2e ? ['--e2e'] : []);
if (values['also-on']) await getPrograms([], { BURNER_KUBERNETES: values['also-on'] });

const outcomes = new Map();
await sideBySide(parts, async (part) => outcomes.set(part, await runPart(part)), jobs);

// Some tests measure milliseconds, which a busy neighbour can spoil. Their verdict is the one on a quiet machine.
const failures = parts.filter((part) => outcomes.get(part).failed > 0);
if (parts.length > 1 && jobs !== 1 && failures.length <= MOST_SECOND_RUNS) {
  for (const part of failures) {
    console.log(`Running ${part.name} again, alone.`);
    outcomes.set(part, { ...(await runPart(part)), isSecondRun: true });
  }
}
rememberDurations([...outcomes.values()]);
summarise([...outcomes.values()]);
