// Finds programs that the machine has already: in our cache, in KUBEBUILDER_ASSETS, or on PATH.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { run } from '../processes/processes.js';
import { findOnPath } from '../processes/system-tool.js';
import { cacheFor } from './cache.js';
import { MINOR, PROGRAMS } from './catalog.js';

const inAssets = (name) => process.env.KUBEBUILDER_ASSETS && join(process.env.KUBEBUILDER_ASSETS, name);

export const printedVersion = async (name, path) => (await run(path, PROGRAMS[name].versionArgs)).stdout;

/** The path of a program that suits this minor version of Kubernetes, if there is one. */
export async function findProgram(name, minor) {
  const { fits, isKubernetes } = PROGRAMS[name];
  const cached = [minor, ...(isKubernetes ? [] : [MINOR.source])].map((each) => join(cacheFor(each), name));
  for (const path of fits ? [inAssets(name), findOnPath(name)] : []) {
    if (path && existsSync(path) && fits(await printedVersion(name, path), minor)) return path;
  }
  return cached.find((path) => existsSync(path));
}

/** The supported minor versions of which the machine has an API server: the user's own first, then our newest. */
export async function minorsOnMachine() {
  const supported = Array.from({ length: MINOR.newest - MINOR.oldest + 1 }, (_, index) => MINOR.newest - index);
  const theirs = [];
  for (const path of [inAssets('kube-apiserver'), findOnPath('kube-apiserver')].filter(Boolean)) {
    theirs.push(Number(/v1\.(\d+)\./.exec(await printedVersion('kube-apiserver', path))?.[1]));
  }
  const ours = supported.filter((minor) => existsSync(join(cacheFor(minor), 'kube-apiserver')));
  return [...theirs.filter((minor) => supported.includes(minor)), ...ours];
}
