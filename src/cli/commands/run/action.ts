import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Failure } from '../../../api/failure.js';
import { sizeWorkload } from '../../../engine/checks/node-room.js';
import type { BuiltIn } from '../../../workload/built-in/catalog.js';
import { Choice, CONFIG } from '../../../workload/built-in/choice.js';
import { usingCluster } from '../../flags/cluster.js';
import { burnerJobYaml } from '../../output/burner-job-yaml.js';
import { consoleLog } from '../../output/console-log.js';
import { init } from '../init/action.js';
import { flagOf, type RunFlags } from './command.js';

function print({ builtIn: { name }, given }: Choice, { namespace, set = [], timeout, dryRun }: RunFlags): void {
  const workload = { name, parameters: Object.keys(given).length > 0 ? given : undefined };
  const spec = { workload, global: timeout ? { timeout } : undefined, set: set.length > 0 ? set : undefined, dryRun };
  process.stdout.write(burnerJobYaml({ name, namespace }, spec));
}

function write(files: Record<string, string>, folder: string): void {
  const taken = Object.keys(files).find((name) => existsSync(join(folder, name)));
  if (taken) throw new Failure('InvalidSpec', `--write: ${join(folder, taken)} exists already`);
  mkdirSync(folder, { recursive: true });
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
  console.log(`Wrote ${Object.keys(files).join(', ')}. Run them with: burner init -c ${join(folder, CONFIG)}`);
}

async function sizedFiles(choice: Choice, flags: RunFlags, logLevel: string): Promise<Record<string, string>> {
  const { files, sizing, warnings } = await usingCluster(flags, (client) => sizeWorkload(client, choice));
  const log = consoleLog(logLevel);
  for (const warning of warnings) log.warn(warning);
  if (sizing) log.info(`${choice.builtIn.name}: ${sizing.pods} new pods on ${sizing.nodes} nodes`);
  return files;
}

export async function run(builtIn: BuiltIn, given: Record<string, unknown>, flags: RunFlags, logLevel: string) {
  const choice = new Choice(builtIn, given, flagOf);
  if (flags.print) print(choice, flags);
  else if (flags.write === undefined)
    return init(flags, logLevel, { name: builtIn.name, files: await sizedFiles(choice, flags, logLevel) });
  else {
    const needsCluster = choice.demand && 'perNode' in choice.demand;
    write(needsCluster ? await sizedFiles(choice, flags, logLevel) : choice.files(), flags.write);
  }
  return 0;
}
