import { homedir } from 'node:os';
import { join } from 'node:path';
import { MINOR, SOURCE_VERSION } from './catalog.js';

/** Outside the clone, so that every clone on the machine shares what has been built. */
export const CACHE = join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'burner-operator');

/** Holds the programs that were installed or built for one minor version of Kubernetes. */
export const cacheFor = (minor) => join(CACHE, minor === MINOR.source ? `bin-${SOURCE_VERSION}` : `bin-v1.${minor}`);
