import { existsSync, mkdirSync, renameSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { run, start } from '../processes/processes.js';
import { findOnPath } from '../processes/system-tool.js';

const KUBERNETES = { gitVersion: 'v1.37.2', gitMajor: '1', gitMinor: '37' };
const CACHE_HOME = process.env.XDG_CACHE_HOME || join(homedir(), '.cache');
const CACHE = join(CACHE_HOME, 'burner-operator', `bin-${KUBERNETES.gitVersion}`);

const kubernetes = (name, seconds, version = ['--version']) => ({
  [name]: { source: `k8s.io/kubernetes/cmd/${name}`, seconds, version, fits: 'v1.37.' },
});

// `seconds` is a cold build on two cores, in this order.
const TOOLS = {
  ...kubernetes('kube-apiserver', 280),
  ...kubernetes('kube-controller-manager', 90),
  ...kubernetes('kube-scheduler', 10),
  ...kubernetes('kubectl', 20, ['version', '--client']),
  ...kubernetes('kubelet', 20),
  ...kubernetes('kube-proxy', 10),
  etcd: { source: 'go.etcd.io/etcd/server/v3', seconds: 40, version: ['--version'], fits: 'Version: 3.7.' },
  kwok: { source: 'sigs.k8s.io/kwok/cmd/kwok', seconds: 15, version: ['--version'], fits: 'v0.8.' },
  helm: { source: 'helm.sh/helm/v4/cmd/helm', seconds: 25, version: ['version'], fits: 'v4.' },
};

async function find(name) {
  if (existsSync(join(CACHE, name))) return join(CACHE, name);
  const assets = process.env.KUBEBUILDER_ASSETS;
  for (const path of [assets && join(assets, name), findOnPath(name)]) {
    if (path && (await run(path, TOOLS[name].version)).stdout.includes(TOOLS[name].fits)) return path;
  }
  return undefined;
}

async function build(name) {
  mkdirSync(CACHE, { recursive: true });
  const unfinished = join(CACHE, `${name}.${process.pid}.partial`);
  const stamps = Object.entries(KUBERNETES).map(([key, value]) => `-X k8s.io/component-base/version.${key}=${value}`);
  const flags = ['-v', '-buildvcs=false', '-gcflags=all=-dwarf=false', '-ldflags', `-s -w ${stamps.join(' ')}`];
  console.error(`  ${name}: building, about ${TOOLS[name].seconds} s`);
  const go = start('go', ['build', ...flags, '-o', unfinished, TOOLS[name].source], {
    cwd: fileURLToPath(new URL('tools', import.meta.url)),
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
  renameSync(unfinished, join(CACHE, name));
  return join(CACHE, name);
}

/** Paths by name, building what is missing. Await it at the top of a module, where no test's timeout runs yet. */
export async function binaries(...names) {
  const paths = {};
  for (const name of names) paths[name] = await find(name);
  const missing = names.filter((name) => !paths[name]);
  if (missing.length > 0) {
    const minutes = Math.ceil(missing.reduce((sum, name) => sum + TOOLS[name].seconds, 0) / 60);
    console.error(
      `Building ${missing.join(', ')} into ${CACHE}. This happens once: about ${minutes} min on two cores.`,
    );
  }
  for (const name of missing) paths[name] = await build(name);
  return paths;
}
