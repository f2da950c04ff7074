import { createHash } from 'node:crypto';
import { chmodSync, copyFileSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { output, temporaryDirectory } from '../../dev/processes/processes.js';
import { findOnPath } from '../../dev/processes/system-tool.js';

const PATH = '/usr/local/bin:/usr/bin:/bin';

function copyInto(root, source, path = source) {
  mkdirSync(dirname(join(root, path)), { recursive: true });
  copyFileSync(source, join(root, path));
}

async function addProgram(root, source, path) {
  copyInto(root, source, path);
  for (const library of (await output('ldd', [source])).match(/\/\S+(?= \(0x)/g)) copyInto(root, library);
}

/** A root file system of busybox and, with `programs` (`{path in the image: path here}`), those and their libraries. */
export async function makeRoot(programs = {}) {
  const root = temporaryDirectory('image');
  const busybox = findOnPath('busybox');
  chmodSync(root, 0o755);
  copyInto(root, busybox, '/bin/busybox');
  for (const applet of (await output(busybox, ['--list'])).match(/\S+/g)) {
    if (applet !== 'busybox') symlinkSync('busybox', join(root, 'bin', applet));
  }
  for (const directory of ['etc', 'tmp', 'usr/bin', 'home/node']) mkdirSync(join(root, directory), { recursive: true });
  chmodSync(join(root, 'tmp'), 0o1777);
  symlinkSync('/bin/busybox', join(root, 'usr/bin/env'));
  writeFileSync(join(root, 'etc/passwd'), 'root:x:0:0::/:/bin/sh\nnode:x:1000:1000::/home/node:/bin/sh\n');
  writeFileSync(join(root, 'etc/group'), 'root:x:0:\nnode:x:1000:\n');
  for (const [path, source] of Object.entries(programs)) await addProgram(root, source, path);
  return root;
}

/** Packs a root file system as `docker save` would, and gives the archive's path. */
export async function makeArchive(name, root, command, user) {
  const directory = temporaryDirectory('archive');
  const write = (file, content) => writeFileSync(join(directory, file), JSON.stringify(content));
  await output('tar', ['-cf', join(directory, 'layer.tar'), '-C', root, '.']);
  const digest = createHash('sha256')
    .update(readFileSync(join(directory, 'layer.tar')))
    .digest('hex');
  write('config.json', {
    architecture: process.arch === 'x64' ? 'amd64' : process.arch,
    os: 'linux',
    config: { Env: [`PATH=${PATH}`], Cmd: command, User: user },
    rootfs: { type: 'layers', diff_ids: [`sha256:${digest}`] },
  });
  write('manifest.json', [{ Config: 'config.json', RepoTags: [name], Layers: ['layer.tar'] }]);
  const files = ['manifest.json', 'config.json', 'layer.tar'];
  await output('tar', ['-cf', 'image.tar', '--remove-files', ...files], { cwd: directory });
  return join(directory, 'image.tar');
}
