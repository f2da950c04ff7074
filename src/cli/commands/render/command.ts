import { Option, type Command } from 'commander';
import { withConfigFlags, type ConfigFlags } from '../../flags/config.js';

export type RenderFlags = ConfigFlags & { output: 'yaml' | 'jsonl' };

export function renderCommand(program: Command): void {
  withConfigFlags(program.command('render'))
    .description('Print every object that the create jobs would send; needs no cluster')
    .addOption(new Option('-o, --output <format>').choices(['yaml', 'jsonl']).default('yaml'))
    .option('--uuid <id>', 'identity in the labels (default: a new one)')
    .action(async (flags: RenderFlags) => (await import('./action.js')).render(flags));
}
