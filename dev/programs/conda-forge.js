import { randomUUID } from 'node:crypto';
import { mkdirSync, renameSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { run } from '../processes/processes.js';
import { findOnPath } from '../processes/system-tool.js';
import { CACHE } from './cache.js';

export const condaClient = () => ['micromamba', 'mamba', 'conda'].map(findOnPath).find(Boolean);

/** Installs `packages`, and links the programs `names` into `directory` once they are whole. */
export async function installFromConda(packages, names, directory) {
  const prefix = join(CACHE, 'conda', randomUUID().slice(0, 8));
  const args = ['create', '--yes', '--quiet', '--prefix', prefix, '--override-channels', '--channel', 'conda-forge'];
  const { code, stdout, stderr } = await run(condaClient(), [...args, ...new Set(packages)]);
  if (code !== 0) {
    rmSync(prefix, { recursive: true, force: true });
    throw new Error(`conda-forge did not give ${packages.join(', ')}:\n${(stderr || stdout).slice(-2000)}`);
  }
  mkdirSync(directory, { recursive: true });
  for (const name of names) {
    const unfinished = join(directory, `${name}.${process.pid}.partial`);
    symlinkSync(join(prefix, 'bin', name), unfinished);
    renameSync(unfinished, join(directory, name));
  }
}
