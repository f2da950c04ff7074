import type { Command } from 'commander';

export interface ConfigFlags {
  config?: string;
  userData?: string;
  allowMissing?: boolean;
  set?: string[];
  metricsEndpoint?: string;
  uuid?: string;
}

/** `--set a=1,b=2` is two overrides; a comma that no `key=` follows belongs to the value. */
const overrides = (text: string, earlier: string[] = []) => [...earlier, ...text.split(/,(?=[^=,\s]+=)/)];

export const withOverrideFlag = (command: Command): Command =>
  command.option('--set <path=value>', 'override a field, such as jobs.0.qps=9; repeatable', overrides);

export const withConfigFlags = (command: Command): Command =>
  withOverrideFlag(
    command
      .option('-c, --config <file>', 'path or URL of a kube-burner config')
      .option('--user-data <file>', "variables for the config, in YAML or JSON; they win over the environment's")
      .option('--allow-missing', 'a variable that is not set is no error'),
  );
