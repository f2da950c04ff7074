import { Option, type Command } from 'commander';
import { BUILT_INS, type Parameter } from '../../../workload/built-in/catalog.js';
import { withOverrideFlag } from '../../flags/config.js';
import { withRunFlags, type InitFlags } from '../init/command.js';

export type RunFlags = InitFlags & { print?: boolean; write?: string };

export const flagOf = (parameter: string) =>
  `--${parameter.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`)}`;

/** `a=b,c=d`, and the flag may be repeated. */
const labels = (text: string, earlier: object = {}) => ({
  ...earlier,
  ...Object.fromEntries(text.split(',').map((pair) => [pair.split('=')[0]!, pair.split('=').slice(1).join('=')])),
});

const VALUES = { integer: '<n>', number: '<n>', boolean: '[boolean]', string: '<text>', object: '<key=value>' };

function optionFor([name, { type, description, default: value }]: [string, Parameter]): Option {
  const byDefault = type === 'object' || value === '' ? '' : ` Default ${value as string}.`;
  const option = new Option(`${flagOf(name)} ${type ? VALUES[type] : '<duration>'}`, description + byDefault);
  return type === 'object' ? option.argParser(labels) : option;
}

export function runCommand(program: Command): void {
  const command = withRunFlags(withOverrideFlag(program.command('run').description('Run a built-in workload')))
    .option(
      '-n, --namespace <name>',
      "namespace of Secret references, or of the printed BurnerJob (default: the context's)",
    )
    .addOption(
      new Option('--print', 'print the BurnerJob, and run nothing').conflicts([
        'write',
        'report',
        'metricsEndpoint',
        'userMetadata',
        'uuid',
      ]),
    )
    .addOption(
      new Option('--write <folder>', 'write the config and the templates there, and run nothing').conflicts('set'),
    )
    .usage('<workload> [options]')
    .helpCommand(false)
    .configureHelp({ showGlobalOptions: true })
    .showHelpAfterError('`burner workloads` lists the workloads, and `burner workloads NAME` the parameters of one.');
  for (const builtIn of BUILT_INS) {
    const named = command.command(builtIn.name).description(builtIn.description);
    for (const parameter of Object.entries(builtIn.parameters)) named.addOption(optionFor(parameter));
    named.action(async (given: Record<string, unknown>) => {
      (await import('../../process/heap.js')).capYoungGeneration();
      const { run } = await import('./action.js');
      process.exitCode = await run(builtIn, given, command.opts(), program.opts<{ logLevel: string }>().logLevel);
    });
  }
}
