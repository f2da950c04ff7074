// Makes a fresh clone ready to run. It runs before anything is installed, so it imports only Node's own modules.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

function fail(message) {
  console.error(message);
  process.exit(1);
}

function isAtLeast(version, major, minor) {
  const [, foundMajor, foundMinor] = /(\d+)\.(\d+)/.exec(version ?? '')?.map(Number) ?? [];
  return foundMajor > major || (foundMajor === major && foundMinor >= minor);
}

function missingPrerequisites() {
  const printed = (command, ...args) => spawnSync(command, args, { encoding: 'utf8' }).stdout;
  const checks = [
    [isAtLeast(process.version, 20, 19), `Node 20.19 or later is needed; this is ${process.version}.`],
    // From 1.21 on, Go fetches the newer toolchain that go.mod asks for.
    [isAtLeast(printed('go', 'version'), 1, 21), 'Go is needed to build the local cluster: see https://go.dev/dl.'],
    [printed('openssl', 'version'), "openssl is needed for the local cluster's certificates: install it on PATH."],
  ];
  return checks.filter(([holds]) => !holds).map(([, message]) => message);
}

function isInstalled() {
  const packagesOf = (file) => JSON.parse(readFileSync(file, 'utf8')).packages;
  if (!existsSync('node_modules/.package-lock.json')) return false;
  const installed = packagesOf('node_modules/.package-lock.json');
  return Object.entries(packagesOf('package-lock.json')).every(
    ([path, wanted]) => path === '' || wanted.optional || installed[path]?.version === wanted.version,
  );
}

function npm(...args) {
  if (spawnSync('npm', args, { stdio: 'inherit' }).status !== 0) fail(`npm ${args.join(' ')} failed.`);
}

const missing = missingPrerequisites();
if (missing.length > 0) fail(missing.join('\n'));
if (!isInstalled()) npm('ci', '--include=dev', '--ignore-scripts', '--no-audit', '--no-fund');
npm('run', '--silent', 'build');
