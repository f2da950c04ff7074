import { writeFileSync } from 'node:fs';
import { defaultManifests, MANIFESTS } from './chart.js';

writeFileSync(MANIFESTS, await defaultManifests());
