#!/usr/bin/env node
import { Command, Option } from 'commander';
import { logTextOf, messageOf } from '../api/failure.js';

// For a quick start, only the named command is loaded. Its file holds its flags, and imports its work when it runs.
const COMMANDS: Record<string, () => Promise<(program: Command) => void>> = {
  run: async () => (await import('./commands/run/command.js')).runCommand,
  workloads: async () => (await import('./commands/workloads.js')).workloadsCommand,
  init: async () => (await import('./commands/init/command.js')).initCommand,
  destroy: async () => (await import('./commands/destroy.js')).destroyCommand,
  'health-check': async () => (await import('./commands/health-check.js')).healthCheckCommand,
  render: async () => (await import('./commands/render/command.js')).renderCommand,
  convert: async () => (await import('./commands/convert/command.js')).convertCommand,
  rerun: async () => (await import('./commands/rerun.js')).rerunCommand,
  operator: async () => (await import('./commands/operator.js')).operatorCommand,
  sink: async () => (await import('./commands/sink.js')).sinkCommand,
  watch: async () => (await import('./commands/watch.js')).watchCommand,
  report: async () => (await import('./commands/report.js')).reportCommand,
  compare: async () => (await import('./commands/compare.js')).compareCommand,
  measure: async () => (await import('./commands/measure/command.js')).measureCommand,
  index: async () => (await import('./commands/index-metrics.js')).indexCommand,
  'check-alerts': async () => (await import('./commands/check-alerts.js')).checkAlertsCommand,
  import: async () => (await import('./commands/import.js')).importCommand,
  runner: async () => (await import('./commands/runner.js')).runnerCommand,
  completion: async () => (await import('./commands/completion.js')).completionCommand,
  version: async () => (await import('./commands/version.js')).versionCommand,
};

const program = new Command('burner')
  .description('Load-test a Kubernetes cluster, from the shell or as an operator.')
  .addOption(new Option('--log-level <level>', 'debug, info, warn, error or fatal').env('LOG_LEVEL').default('info'))
  .showSuggestionAfterError();
const named = process.argv[2] ?? '';
const needsAll = named === 'completion' || !Object.hasOwn(COMMANDS, named);
for (const [name, load] of Object.entries(COMMANDS)) if (needsAll || name === named) (await load())(program);

try {
  await program.parseAsync();
} catch (error) {
  // A plain Error is a message for the user; these are our own bugs.
  const isBug = [TypeError, RangeError, ReferenceError].some((type) => error instanceof type);
  console.error(`burner: ${isBug ? logTextOf(error) : messageOf(error)}`);
  process.exitCode = 1;
}
