// npm holds a bundled package to its own ranges, whatever `overrides` says, so `npm ls` and `npm sbom` would fail, here
// and wherever the package is installed. This writes the override into the bundled copy, and into the lock file.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';

const [BUNDLED, CLIENT] = ['node_modules/@dot-i/k8s-operator', '@kubernetes/client-node'];
const read = (file) => JSON.parse(readFileSync(file, 'utf8'));
const version = read('package.json').dependencies[CLIENT];

for (const file of [`${BUNDLED}/package.json`, 'package-lock.json', 'node_modules/.package-lock.json']) {
  if (!existsSync(file)) continue;
  const content = read(file);
  const { dependencies } = content.packages?.[BUNDLED] ?? content;
  if (dependencies[CLIENT] === version) continue;
  dependencies[CLIENT] = version;
  writeFileSync(file, `${JSON.stringify(content, null, 2)}\n`);
}
