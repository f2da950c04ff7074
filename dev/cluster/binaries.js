// Chooses a version of Kubernetes and gets its programs: from the machine, else from conda-forge, else built with Go.
import { join } from 'node:path';
import { cacheFor } from '../programs/cache.js';
import { MINOR, PROGRAMS } from '../programs/catalog.js';
import { condaClient, installFromConda } from '../programs/conda-forge.js';
import { buildWithGo, goCommand } from '../programs/go-build.js';
import { findProgram, minorsOnMachine } from '../programs/on-machine.js';

const isFromConda = (name, minor) => minor !== MINOR.source && PROGRAMS[name].conda && condaClient();
const canBeHad = (name, minor) => minor === MINOR.source || !PROGRAMS[name].isKubernetes || isFromConda(name, minor);

async function chooseMinor(asked) {
  if (asked) {
    const minor = Number(/^v?1\.(\d+)$/.exec(asked)?.[1]);
    if (minor >= MINOR.oldest && minor <= MINOR.newest) return minor;
    throw new Error(`BURNER_KUBERNETES is "${asked}": give a version from 1.${MINOR.oldest} to 1.${MINOR.newest}.`);
  }
  // An API server may be alone: envtest installs it so, and a build may have been interrupted. A whole set comes first.
  const rest = ['kube-controller-manager', 'kube-scheduler', 'kubectl'];
  const minors = await minorsOnMachine();
  for (const isUsable of [findProgram, (name, minor) => canBeHad(name, minor) || findProgram(name, minor)]) {
    for (const minor of minors) {
      if ((await Promise.all(rest.map(async (name) => isUsable(name, minor)))).every(Boolean)) return minor;
    }
  }
  return condaClient() ? MINOR.conda : MINOR.source;
}

let chosen;

/** The minor version of Kubernetes that this process uses. BURNER_KUBERNETES, such as 1.30, sets it. */
export const kubernetesMinor = () => (chosen ??= chooseMinor(process.env.BURNER_KUBERNETES));

async function install(names, minor) {
  if (names.length === 0) return;
  console.error(`Installing ${names.join(', ')} from conda-forge into ${cacheFor(minor)}: once, about 20 s.`);
  const packages = names.map((name) => PROGRAMS[name].conda(minor));
  await installFromConda(packages, names, cacheFor(minor));
}

async function build(names, minor) {
  if (names.length === 0) return;
  const directory = cacheFor(minor);
  const isAlone = minor !== MINOR.source;
  const secondsOf = ({ go }) => (isAlone && go.secondsAlone) || go.seconds;
  const minutes = Math.ceil(names.reduce((sum, name) => sum + secondsOf(PROGRAMS[name]), 0) / 60);
  console.error(`Building ${names.join(', ')} with Go into ${directory}: once, about ${minutes} min on two cores.`);
  for (const name of names) {
    await buildWithGo(name, join(directory, name), { isQuick: isAlone || PROGRAMS[name].go.isQuick });
  }
}

async function obtain(names, minor) {
  const lacking = names.filter((name) => !canBeHad(name, minor));
  if (lacking.length > 0) {
    throw new Error(`${lacking.join(', ')} 1.${minor} must be on PATH, or else micromamba, mamba or conda.`);
  }
  const installed = names.filter((name) => isFromConda(name, minor));
  const built = names.filter((name) => !installed.includes(name));
  // Go may come from conda-forge too, and two installs at once would share its package cache.
  if (built.length > 0) await goCommand();
  await Promise.all([install(installed, minor), build(built, minor)]);
}

/** Paths by name, getting what is missing. Await it at the top of a module, where no test's timeout runs yet. */
export async function binaries(...names) {
  const minor = await kubernetesMinor();
  const paths = {};
  for (const name of names) paths[name] = await findProgram(name, minor);
  const missing = names.filter((name) => !paths[name]);
  if (missing.length > 0) await obtain(missing, minor);
  for (const name of missing) paths[name] = join(cacheFor(minor), name);
  return paths;
}
