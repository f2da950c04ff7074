import { copyFileSync, mkdirSync, realpathSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { version } from '#src/api/version.js';
import { output, temporaryDirectory } from '../../dev/processes/processes.js';
import { findOnPath } from '../../dev/processes/system-tool.js';
import { makeArchive, makeRoot } from './images.js';

export const OPERATOR_IMAGE = { repository: 'localhost/burner-operator', tag: version };

const ROOT = fileURLToPath(new URL('../..', import.meta.url));

/** The image is built where there is no network. Call this before, so that npm's cache holds all that it installs. */
export async function fillNpmCache() {
  const cwd = temporaryDirectory('npm');
  for (const file of ['package.json', 'package-lock.json']) copyFileSync(join(ROOT, file), join(cwd, file));
  await output('npm', ['ci', '--prefer-offline', '--ignore-scripts', '--no-audit', '--no-fund'], { cwd });
}

/** Stands in for the Node image: busybox, with this machine's node and npm, which installs from this machine's cache. */
async function baseImage() {
  const root = await makeRoot({ '/usr/local/bin/node': process.execPath });
  const npm = dirname(dirname(realpathSync(findOnPath('npm'))));
  await output('cp', ['-RL', npm, join(root, 'usr/local/npm')]);
  symlinkSync('../npm/bin/npm-cli.js', join(root, 'usr/local/bin/npm'));
  mkdirSync(join(root, 'usr/local/etc'));
  // The cache is keyed by the registry's address.
  const registry = (await output('npm', ['config', 'get', 'registry'])).trim();
  const settings = ['offline=true', 'cache=/npm-cache', 'logs-max=0', `registry=${registry}`];
  writeFileSync(join(root, 'usr/local/etc/npmrc'), settings.join('\n'));
  return makeArchive('localhost/node:stand-in', root, ['node']);
}

async function build(node) {
  const out = temporaryDirectory('release');
  const cache = (await output('npm', ['config', 'get', 'cache'])).trim();
  const flags = [`--out=${out}`, `--image=${OPERATOR_IMAGE.repository}`, '--builder=buildah'];
  const forBuildah = [`--build-arg=BASE_IMAGE=docker-archive:${await baseImage()}`, `--volume=${cache}:/npm-cache`];
  // Its storage is under /var/lib, which is private to these tests.
  const env = { STORAGE_DRIVER: 'vfs', BUILDAH_ISOLATION: 'chroot', npm_config_offline: 'true' };
  await output(process.execPath, [join(ROOT, 'dev/release/release.js'), ...flags, '--', ...forBuildah], { env });
  await output('buildah', ['rmi', '--all'], { env });
  await node.importArchive(join(out, `burner-operator-${version}-image.tar`));
  return out;
}

let built;

/** Builds a release, once, and puts its image on the node. Gives the release's folder. */
export const loadOperatorImage = (node) => (built ??= build(node));
