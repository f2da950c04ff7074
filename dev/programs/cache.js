import { homedir } from 'node:os';
import { join } from 'node:path';

/** Outside the clone, so that every clone on the machine shares what has been built. */
export const CACHE = join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'burner-operator');
