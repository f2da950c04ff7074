import { mkdirSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { expect } from 'chai';
import { fromRoot } from '../../dev/cluster/shipped.js';
import { output, temporaryDirectory } from '../../dev/processes/processes.js';
import { cacheFor } from '../../dev/programs/cache.js';

const ALONE = ['kube-apiserver'];
const WHOLE = [...ALONE, 'kube-controller-manager', 'kube-scheduler', 'kubectl'];

/** The version that is chosen with these programs in the cache, and nothing on PATH. */
async function chosenWith(cached) {
  const home = temporaryDirectory();
  for (const [minor, names] of Object.entries(cached)) {
    const folder = join(home, 'burner-operator', basename(cacheFor(Number(minor))));
    mkdirSync(folder, { recursive: true });
    for (const name of names) writeFileSync(join(folder, name), '');
  }
  const script = `console.log(await (await import('./dev/cluster/binaries.js')).kubernetesMinor())`;
  const env = { PATH: home, XDG_CACHE_HOME: home, KUBEBUILDER_ASSETS: '', BURNER_KUBERNETES: '', FORCE_COLOR: '0' };
  return Number(await output(process.execPath, ['--input-type=module', '-e', script], { cwd: fromRoot('.'), env }));
}

describe("the local cluster's version", () => {
  it('is the newest that is whole, rather than one whose build was interrupted', async () => {
    expect(await chosenWith({ 30: WHOLE, 34: WHOLE, 37: ALONE })).to.equal(34);
  });

  it('is the one that Go builds, when the rest of another cannot be had', async () => {
    expect(await chosenWith({ 34: ALONE })).to.equal(37);
  });
});
