// Reads the manifests that the project ships.
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { loadAll } from 'js-yaml';

export const fromRoot = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url));

export const manifestsIn = (path) => loadAll(readFileSync(fromRoot(path), 'utf8')).filter(Boolean);
