// `npm start`: a local cluster, the operator, and the examples applied with kubectl. `--keep` leaves it all running.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { dirname } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { sinkAt } from '../../test/sink/sink-client.js';
import { BURNER } from '../processes/burner.js';
import { eventually } from '../processes/eventually.js';
import { runnerNamespace, startOperator } from '../../test/tools/operator.js';
import { temporaryDirectory } from '../processes/processes.js';

const { values, tokens } = parseArgs({ options: { keep: { type: 'boolean' } }, strict: false, tokens: true });
if (tokens.some(({ name }) => name !== 'keep')) {
  console.error('Usage: npm start [-- --keep]');
  process.exit(1);
}
process.chdir(fileURLToPath(new URL('../..', import.meta.url)));
// Importing these builds the binaries that are missing.
const { startCluster } = await import('../cluster/cluster.js');
const { bin } = await import('../cluster/control-plane.js');

async function kubectl(cluster, ...args) {
  console.log(`\n$ kubectl ${args.join(' ')}`);
  process.stdout.write(await cluster.kubectl(args));
}

/** The command line's own view of a run: progress, then the quantiles. Gives its exit code. */
async function watchRun(cluster, name) {
  console.log(`\n$ burner watch ${name}`);
  const watcher = spawn(process.execPath, [BURNER, 'watch', name, '--kubeconfig', cluster.kubeconfig], {
    stdio: 'inherit',
  });
  return (await once(watcher, 'exit'))[0] ?? 1;
}

async function showEvents(cluster, name) {
  const isDelivered = async () => !(await cluster.get('burnerjob', name)).status.pendingEvents;
  await eventually(isDelivered);
  const sink = sinkAt((await cluster.get('eventsinks')).items[0].status.url);
  for (const remark of ['', '   # again: each scraper gets each event once']) {
    console.log(`\n$ curl -s '${sink.url}/metrics?scraper=demo' | grep 'events_to_metrics{'${remark}`);
    for (const line of (await sink.text('scraper=demo')).match(/^events_to_metrics\{.*/gm) ?? []) console.log(line);
  }
}

async function demonstrate(cluster) {
  await kubectl(
    cluster,
    'apply',
    ...['event-sink', 'measurement', 'burner-job'].flatMap((name) => ['-f', `deploy/examples/${name}.yaml`]),
  );
  const [{ metadata }] = (await cluster.get('burnerjobs')).items;
  process.exitCode = await watchRun(cluster, metadata.name);
  await kubectl(cluster, 'get', 'burner');
  await showEvents(cluster, metadata.name);
}

console.log('Starting etcd, kube-apiserver, kube-controller-manager, kube-scheduler and 3 simulated nodes...');
const cluster = await startCluster();
console.log('Installing the CRDs and starting the operator under its own role...');
const operator = await startOperator(cluster, { args: ['--data-dir', temporaryDirectory('operator')] });
await runnerNamespace(cluster, 'default');
await demonstrate(cluster);

if (values.keep) {
  console.log(`\nThe cluster and the operator are running. Ctrl-C ends them. In another shell:\n`);
  console.log(`export KUBECONFIG=${cluster.kubeconfig}\nexport PATH=${dirname(bin.kubectl)}:$PATH\n`);
  const interrupted = Promise.race([once(process, 'SIGINT'), once(process, 'SIGTERM')]).then(() => undefined);
  const crash = await Promise.race([interrupted, operator.exited]);
  if (crash) throw new Error(`The operator ended:\n${crash.stderr.slice(-2000)}`);
} else {
  console.log('\nThe nodes are simulated, so these are the latencies of the control plane alone.');
  console.log('`npm start -- --keep` leaves the cluster running.');
}
await operator.stop();
await cluster.stop();
