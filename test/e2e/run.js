// Runs test/e2e/*.e2e.js, or the mocha arguments given, inside private namespaces that have no route out.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, readdirSync, readFileSync, rmdirSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { eventually } from '../../dev/processes/eventually.js';
import { findOnPath } from '../../dev/processes/system-tool.js';
import { fillNpmCache } from './operator-image.js';

const PACKAGES = {
  containerd: 'containerd',
  runc: 'runc',
  '/usr/lib/cni/ptp': 'containernetworking-plugins',
  busybox: 'busybox-static',
  buildah: 'buildah',
  curl: 'curl',
  'docker-registry': 'docker-registry',
  ip: 'iproute2',
  iptables: 'iptables',
  nft: 'nftables',
  'redis-server': 'redis-server',
  unshare: 'util-linux',
};
const NAMESPACES = '--net --mount --pid --fork --kill-child --mount-proc --cgroup --uts --ipc'.split(' ');
/** The exit code of isolate.sh when the machine refuses one of its steps. */
const REFUSED = 77;

const here = (name) => fileURLToPath(new URL(name, import.meta.url));

function skip(reason) {
  console.log(`The tests on a real node are skipped: ${reason}.`);
  process.exit(process.env.CI === 'true' ? 1 : 0);
}

function createCgroup() {
  const mount = /^\S+ (\S+) cgroup2 /m.exec(readFileSync('/proc/mounts', 'utf8'))?.[1];
  const own = /^0::(.*)$/m.exec(readFileSync('/proc/self/cgroup', 'utf8'))?.[1];
  if (!mount || !own) skip('this machine has no cgroup v2');
  const path = join(mount, own, `burner-e2e-${process.pid}`);
  try {
    mkdirSync(path);
  } catch (error) {
    skip(error.message);
  }
  return path;
}

function removeCgroup(path) {
  for (const entry of readdirSync(path, { withFileTypes: true })) {
    if (entry.isDirectory()) removeCgroup(join(path, entry.name));
  }
  rmdirSync(path);
}

if (process.platform !== 'linux' || process.getuid() !== 0) skip('they need root on Linux');
const missing = Object.keys(PACKAGES).filter((tool) => !(tool.startsWith('/') ? existsSync(tool) : findOnPath(tool)));
if (missing.length > 0) skip(`they need the Debian packages ${missing.map((tool) => PACKAGES[tool]).join(' ')}`);

const tests = process.argv.length > 2 ? process.argv.slice(2) : [here('*.e2e.js')];
const named = tests.filter((argument) => argument.endsWith('.js') && existsSync(argument));
const needs = (module) => named.length === 0 || named.some((file) => readFileSync(file, 'utf8').includes(module));

// Importing these gets the programs that are missing, which needs the network.
await import('./node.js');
await import('../../dev/generate/chart.js');
if (needs('/argocd.js')) await import('../tools/argocd.js');
if (needs('/operator-image.js')) await fillNpmCache();

const cgroup = createCgroup();
const mocha = [process.execPath, createRequire(import.meta.url).resolve('mocha/bin/mocha.js'), '--timeout', '300000'];
const enter = [
  '-c',
  `echo $$ > "$0/cgroup.procs" && unshare ${NAMESPACES.join(' ')} true || exit ${REFUSED}; exec "$@"`,
];
const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !/_proxy$/i.test(name)));
const command = ['unshare', ...NAMESPACES, 'sh', here('isolate.sh'), ...mocha, ...tests];
const child = spawn('sh', [...enter, cgroup, ...command], { stdio: 'inherit', env });
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => child.kill('SIGKILL'));
const [code] = await once(child, 'exit');
await eventually(() => removeCgroup(cgroup));
if (code === REFUSED) skip('this machine refused the step above');
process.exitCode = code ?? 1;
