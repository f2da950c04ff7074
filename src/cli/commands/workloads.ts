import type { Command } from 'commander';
import { BUILT_INS, type BuiltIn } from '../../workload/built-in/catalog.js';
import { flagOf } from './run/command.js';

function columns(rows: string[][]): string {
  const widths = rows[0]!.map((_, column) => Math.max(...rows.map((row) => row[column]!.length)));
  const line = (row: string[]) => row.map((cell, column) => cell.padEnd(widths[column]!)).join('  ');
  return rows.map((row) => line(row).trimEnd()).join('\n');
}

function describe({ name, description, parameters }: BuiltIn): string {
  const rows = Object.entries(parameters).map(([key, { type = 'duration', default: value, description: meaning }]) =>
    type === 'object'
      ? [key, flagOf(key), 'labels', '', meaning]
      : [key, flagOf(key), type, `${value as string}`, meaning],
  );
  return `${name}: ${description}\n\n${columns([['PARAMETER', 'FLAG', 'TYPE', 'DEFAULT', 'MEANING'], ...rows])}`;
}

export function workloadsCommand(program: Command): void {
  program
    .command('workloads')
    .description('List the built-in workloads, or the parameters of one')
    .argument('[name]')
    .action(async (name?: string) => {
      if (name === undefined) {
        console.log(columns([['NAME', 'WHAT IT DOES'], ...BUILT_INS.map((each) => [each.name, each.description])]));
        return console.log('\n`burner workloads NAME` lists its parameters, and `burner run NAME` runs it.');
      }
      const { builtInNamed } = await import('../../workload/built-in/choice.js');
      console.log(describe(builtInNamed(name, name)));
    });
}
