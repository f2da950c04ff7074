import { fileURLToPath } from 'node:url';
import { start } from './processes.js';

export const BURNER = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));

/** Starts the built command line. It never sees the developer's own cluster: tests name a kubeconfig themselves. */
export const spawnBurner = (args, { env, ...options } = {}) =>
  start(process.execPath, [BURNER, ...args], {
    ...options,
    env: { KUBECONFIG: '/nonexistent/kubeconfig', KUBERNETES_SERVICE_HOST: undefined, ...env },
  });

/** Runs the built command line to its end: `{code, signal, stdout, stderr}`. Options: `cwd`, `env`, `input`. */
export const runBurner = (args, options) => spawnBurner(args, options).exited;
