import { existsSync, mkdirSync, realpathSync, renameSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { run, start } from '../processes/processes.js';
import { findOnPath } from '../processes/system-tool.js';
import { CACHE } from './cache.js';
import { MINOR, PROGRAMS, SOURCE_VERSION } from './catalog.js';
import { condaClient, installFromConda } from './conda-forge.js';

const STAMPS = Object.entries({ gitVersion: SOURCE_VERSION, gitMajor: 1, gitMinor: MINOR.source })
  .map(([key, value]) => `-X k8s.io/component-base/version.${key}=${value}`)
  .join(' ');

const GO_MINOR = 26;

const folderOf = (module) => fileURLToPath(new URL(module, import.meta.url));

/** The machine's Go, or else conda-forge's. */
export async function goCommand() {
  const own = findOnPath('go');
  // Inside a module, an older Go fetches the toolchain that go.mod asks for, unless it is set not to.
  const printed = own && (await run(own, ['version'], { cwd: folderOf('kubernetes') })).stdout;
  if (Number(/go1\.(\d+)/.exec(printed)?.[1]) >= GO_MINOR) return own;
  const installed = join(CACHE, 'go');
  if (!existsSync(installed)) {
    if (!condaClient())
      throw new Error(`The local cluster needs micromamba, mamba or conda on PATH, or Go 1.${GO_MINOR} or later.`);
    console.error('  go: installing from conda-forge, about 15 s');
    await installFromConda([`go-nocgo>=1.${GO_MINOR}`], ['go'], CACHE);
  }
  return realpathSync(installed);
}

/** Builds a program of the catalog. A quick build leaves out the optimiser: it ends sooner, and the program is slower. */
export async function buildWithGo(name, path, { isQuick }) {
  const { module, source } = PROGRAMS[name].go;
  mkdirSync(dirname(path), { recursive: true });
  const unfinished = `${path}.${process.pid}.partial`;
  const flags = [
    `-gcflags=all=-dwarf=false${isQuick ? ' -N -l' : ''}`,
    `-ldflags=-s -w ${module === 'kubernetes' ? STAMPS : ''}`,
  ];
  const go = start(await goCommand(), ['build', '-v', '-buildvcs=false', ...flags, '-o', unfinished, source], {
    cwd: folderOf(module),
    env: { CGO_ENABLED: '0' },
  });
  const showProgress = () => {
    const lines = go.stderr.split('\n').slice(0, -1);
    const downloaded = lines.filter((line) => line.startsWith('go: downloading')).length;
    console.error(`  ${name}: ${downloaded} modules downloaded, ${lines.length - downloaded} packages compiled`);
  };
  const progress = setInterval(showProgress, 20_000);
  const { code, stderr } = await go.exited;
  clearInterval(progress);
  if (code !== 0) throw new Error(`Building ${name} with Go failed:\n${stderr.slice(-2000)}`);
  renameSync(unfinished, path);
}
