// The source that a release is built from.
import { cpSync, existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { load } from 'js-yaml';
import { fromRoot } from '../cluster/shipped.js';
import { output, temporaryDirectory } from '../processes/processes.js';

/** The one version that the package, its lock file and the chart must all have. */
export function versionOf(root) {
  const read = (path) => load(readFileSync(join(root, path), 'utf8'));
  const [{ version }, chart] = [read('package.json'), read('charts/burner-operator/Chart.yaml')];
  const others = {
    'package-lock.json: version': read('package-lock.json').version,
    'Chart.yaml: version': chart.version,
    'Chart.yaml: appVersion': chart.appVersion,
  };
  for (const [place, other] of Object.entries(others)) {
    if (other !== version) throw new Error(`${place} is ${other}, but package.json has ${version}.`);
  }
  return version;
}

/** The checkout's files as they stand, without what Git ignores: no stale build, and no edited dependency. */
export async function copyOfCheckout() {
  const directory = temporaryDirectory('source');
  const listing = ['ls-files', '-z', '--cached', '--others', '--exclude-standard'];
  for (const file of (await output('git', listing, { cwd: fromRoot('.') })).split('\0')) {
    if (file && existsSync(fromRoot(file))) cpSync(fromRoot(file), join(directory, file));
  }
  return directory;
}
