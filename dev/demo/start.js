// `npm start`: gets the npm packages and the local cluster's programs at the same time, and then runs the demo.
// Nothing is installed yet, so what it imports before then may use only Node's own modules.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { readFlags } from './flags.js';

// The demo imports it again, and reports a failure.
if (!readFlags().kubeconfig) import('../cluster/control-plane.js').catch(() => {});

const prepare = fileURLToPath(new URL('../prepare.js', import.meta.url));
const [code] = await once(spawn(process.execPath, [prepare], { stdio: 'inherit' }), 'exit');
if (code !== 0) process.exit(1);
await import('./demo.js');
