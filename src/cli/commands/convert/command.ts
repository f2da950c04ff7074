import type { Command } from 'commander';
import { withConfigFlags, type ConfigFlags } from '../../flags/config.js';

export type ConvertFlags = ConfigFlags & {
  name?: string;
  namespace?: string;
  serviceAccount?: string;
  userMetadata?: string;
};

export function convertCommand(program: Command): void {
  withConfigFlags(program.command('convert'))
    .description('Print a kube-burner config and its files as one BurnerJob')
    .option('--name <name>', "default: the config's file name")
    .option('-n, --namespace <name>', 'default: none, so that kubectl chooses')
    .option('--service-account <name>', 'the account that runs it (default: burner-runner)')
    .option('-e, --metrics-endpoint <file>', "a list that replaces the config's metricsEndpoints")
    .option('--user-metadata <file>', 'a YAML map to add to every document')
    .action(async (flags: ConvertFlags) => (await import('./action.js')).convert(flags));
}
