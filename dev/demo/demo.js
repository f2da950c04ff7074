// Runs deploy/examples on a local cluster, or with --kubeconfig on the user's own.
import { showExamples } from './examples.js';
import { readFlags } from './flags.js';

const flags = readFlags();
const interruption = new AbortController();
let stage;
try {
  // Importing the local stage gets the cluster's programs, which the user's own cluster does not need.
  stage = flags.kubeconfig
    ? await (await import('./own-cluster.js')).ownCluster(flags)
    : (await import('./local-cluster.js')).localCluster(flags);
  const interrupted = new Promise((settle) => interruption.signal.addEventListener('abort', settle));
  for (const name of ['SIGINT', 'SIGTERM', 'SIGHUP'])
    process.on(name, () => interruption.abort(new Error('Interrupted.')));
  await stage.setUp();
  process.exitCode = await showExamples(stage, interruption.signal);
  console.log(`\n${stage.closingWords(flags.keep)}`);
  if (flags.keep) {
    const crash = stage.operator?.exited.then(({ stderr }) => `The operator ended:\n${stderr.slice(-2000)}`);
    const awake = setInterval(() => {}, 60_000);
    const fault = await Promise.race([interrupted.then(() => undefined), ...(crash ? [crash] : [])]);
    clearInterval(awake);
    if (fault) throw new Error(fault);
  }
} catch (error) {
  console.error(interruption.signal.reason?.message ?? error.message);
  process.exitCode = 1;
}
await stage?.tearDown();
