import { spawnSync } from 'node:child_process';

const TIMEOUT_MS = 4000;
const LOOK_UP = `require('node:dns').lookup(process.argv[1], { all: true }, (_, found = []) =>
  console.log(found.map(({ address }) => address).join(' ')))`;

const known = new Map<string, string[]>();

/** The addresses of a host, asked for once. A render is synchronous and Node's resolver is not, so a child process asks. */
export function lookUpHost(name: string): string[] {
  if (!known.has(name)) {
    const { stdout } = spawnSync(process.execPath, ['-e', LOOK_UP, '--', name], {
      encoding: 'utf8',
      timeout: TIMEOUT_MS,
    });
    known.set(name, stdout?.match(/\S+/g) ?? []);
  }
  return known.get(name)!;
}
