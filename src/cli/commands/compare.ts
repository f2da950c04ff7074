import { InvalidArgumentError, Option, type Command } from 'commander';
import { withNamespaceFlags, type ClusterFlags } from '../flags/cluster.js';
import { exitCodeOf } from '../output/exit-code.js';
import { RUN_HELP } from './report.js';
import { durationOfAtLeast } from '../flags/parsers.js';

interface Flags extends ClusterFlags {
  output: 'table' | 'json';
  percent?: number;
  absolute?: string;
}

function percentage(text: string): number {
  if (/^\d+(\.\d+)?%?$/.test(text)) return Number.parseFloat(text);
  throw new InvalidArgumentError('It must be a percentage, such as 15.');
}

async function compare(first: string, second: string | undefined, flags: Flags): Promise<void> {
  const { findRecord } = await import('../input/run-reference.js');
  const { compareRuns, regressionOf } = await import('../../results/history/compare.js');
  const { comparisonTable, plainTable, printable } = await import('../../results/report/tables.js');
  if (!second && /[~@/]|\.json$/.test(first))
    throw new Error('name two runs, or one BurnerJob to compare its last two');
  const baseline = await findRecord(second ? first : `${first}~1`, flags);
  const current = await findRecord(second ?? first, flags);
  const tolerances = [{ percent: flags.percent }, { absolute: flags.absolute }].filter(
    (one) => Object.values(one)[0] !== undefined,
  );
  const comparison = compareRuns(baseline.result, current.result, tolerances);
  const notes = comparison.notes.map((note) => `Note: ${note}`);
  if (comparison.rows.length === 0)
    throw new Error(['the runs have no measured latency in common', ...notes].join('\n'));
  const regression = regressionOf(comparison);
  const lines = [
    `Baseline: ${baseline.name}, run ${baseline.result.uuid}\nCurrent:  ${current.name}, run ${current.result.uuid}\n`,
    `${plainTable(comparisonTable(comparison))}\n`,
    ...notes,
    regression ? `Regressed: ${regression.message}` : 'No regression',
  ];
  console.log(flags.output === 'json' ? JSON.stringify(comparison, null, 2) : printable(lines.join('\n')));
  process.exitCode = exitCodeOf(regression ? [regression] : []);
}

export function compareCommand(program: Command): void {
  withNamespaceFlags(program.command('compare'))
    .description('Compare the latencies of two runs; exit 4 if the second is slower beyond tolerance and noise')
    .argument('<baseline>', RUN_HELP)
    .argument('[current]', 'likewise; without it, the last two runs of the BurnerJob are compared')
    .option('--percent <number>', 'allowed increase (default: 10)', percentage)
    .option(
      '--absolute <duration>',
      'an increase up to this is always allowed (default: 10ms)',
      durationOfAtLeast('0s'),
    )
    .addOption(new Option('-o, --output <format>', 'how to print').choices(['table', 'json']).default('table'))
    .action(compare);
}
