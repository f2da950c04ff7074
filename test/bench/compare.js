// `npm run bench [-- part ...]`. Linux only. kube-burner comes from KUBE_BURNER or PATH; ROUNDS is 3 unless set.
import { readFileSync } from 'node:fs';
import { cpus, totalmem } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { KubeClient } from '#src/kube/client.js';
import { loadConnection } from '#src/kube/connection.js';
import { PODS, SECRETS } from '#src/kube/discovery.js';
import { watch } from '#src/kube/watch.js';
import { Handle, workplace } from '../operator/burner-job/setup.js';
import { spawnBurner } from '../../dev/processes/burner.js';
import { eventually } from '../../dev/processes/eventually.js';
import { startOperator } from '../tools/operator.js';
import { output, start } from '../../dev/processes/processes.js';
import { latencyError, secondsToSend, SITUATIONS } from './accuracy.js';
import { CONTENDERS, fingerprint, onNewCluster } from './contenders.js';
import { renderCosts } from './render.js';
import { median, megabytesOf, usageOf } from './usage.js';
import * as workloads from './workloads.js';

const ROUNDS = Number(process.env.ROUNDS ?? 3);
const [THEIRS, OURS, OPERATED] = Object.keys(CONTENDERS);
const script = (name) => fileURLToPath(new URL(name, import.meta.url));
const shown = (value = NaN) => Number(value.toPrecision(3)).toLocaleString('en-US');

function row(figure, values, target) {
  const cells = Object.entries(values).map(([name, value]) => `${name} ${shown(value)}`);
  console.log(
    `  ${figure.padEnd(34)} ${cells.join(', ')}${target ? `  [${target[0]}: ${target[1] ? 'met' : 'MISSED'}]` : ''}`,
  );
}

function ratioRow(figure, base, other, [relation, limit], names = [THEIRS, OURS]) {
  const ratio = other / base;
  row(figure, { [names[0]]: base, [names[1]]: other, ratio }, [
    `${relation} ${shown(limit)}`,
    relation === 'at most' ? ratio <= limit : ratio >= limit,
  ]);
}

/** Medians, by name, of what `measure(name)` gives. The order is turned round after each round. */
async function inTurns(names, measure) {
  const results = Object.fromEntries(names.map((name) => [name, []]));
  for (let round = 0; round < ROUNDS; round++) {
    for (const name of round % 2 ? names.toReversed() : names) results[name].push(await measure(name));
  }
  const medians = (runs) =>
    Object.fromEntries(
      Object.keys(runs[0])
        .filter((key) => typeof runs[0][key] === 'number')
        .map((key) => [key, median(runs.map((run) => run[key]))]),
    );
  return Object.fromEntries(names.map((name) => [name, medians(results[name])]));
}

function growthRows(small, big, kilobytes) {
  const sizes = [small, big].map(({ count }) => `at ${shown(count)}`);
  ratioRow('CPU per object by size, ms', small.cpuMs / small.count, big.cpuMs / big.count, ['at most', 1], sizes);
  const growth = ((big.peakMb - small.peakMb) * 1024) / (big.count - small.count);
  row('RSS growth per object, KB', { growth }, [`under ${kilobytes}`, growth < kilobytes]);
}

/** Once each, as the larger run takes long. */
async function scale() {
  const runs = [];
  for (const count of [5000, 30_000]) {
    const { status, ...usage } = await onNewCluster(
      (cluster) => CONTENDERS[OPERATED](cluster, workloads.pods(count)),
      500,
    );
    const [{ qps, measurements }] = status.jobs;
    const [{ samples, quantiles }] = measurements;
    console.log(` ${shown(count)} pods on 500 nodes, as a BurnerJob`);
    row('Samples', samples, ['all', samples.measured === count]);
    row('Ready, ms', { P99: quantiles[0].P99, margin: quantiles[0].margin });
    row('Operator', { seconds: usage.seconds, 'CPU seconds': usage.cpuMs / 1000, 'peak MB': usage.peakMb });
    row('Calls', { 'per second': qps.accepted, workload: status.calls.workload.count, own: status.calls.own.count });
    row('Status, KB', { size: JSON.stringify(status).length / 1024 });
    runs.push({ ...usage, count });
  }
  growthRows(...runs, 2);
}

async function large({ count, resource, config, cpuRatio, rssRatio, rateRatio }) {
  const prints = new Set();
  const { [THEIRS]: theirs, [OURS]: ours } = await inTurns([THEIRS, OURS], (name) =>
    onNewCluster(async (cluster, client) => {
      const usage = await CONTENDERS[name](cluster, config(count));
      prints.add(await fingerprint(client, resource));
      if (prints.size > 1 || ![...prints][0].startsWith(`${count} `))
        throw new Error(`${name} made other objects: ${[...prints].join(' / ')}`);
      return usage;
    }),
  );
  ratioRow('CPU per object, ms', theirs.cpuMs / count, ours.cpuMs / count, ['at most', cpuRatio]);
  ratioRow('Peak RSS, MB', theirs.peakMb, ours.peakMb, ['at most', rssRatio]);
  row("The control plane's CPU for each, ms", {
    [THEIRS]: theirs.othersCpuMs / count,
    [OURS]: ours.othersCpuMs / count,
  });
  if (rateRatio) ratioRow('Objects per second', count / theirs.seconds, count / ours.seconds, ['at least', rateRatio]);
}

/** The Secrets as a BurnerJob, and at a tenth of their number. */
async function operated() {
  const count = 20_000;
  const results = await inTurns([OURS, OPERATED, 'a tenth'], (name) =>
    onNewCluster((cluster) =>
      name === 'a tenth'
        ? CONTENDERS[OURS](cluster, workloads.secrets(count / 10))
        : CONTENDERS[name](cluster, workloads.secrets(count)),
    ),
  );
  const [{ [OURS]: ours, [OPERATED]: job, 'a tenth': tenth }, names] = [results, [OURS, OPERATED]];
  growthRows({ ...tenth, count: count / 10 }, { ...ours, count }, 1);
  ratioRow('CPU as a BurnerJob, ms', ours.cpuMs / count, job.cpuMs / count, ['at most', 1.2], names);
  ratioRow('Seconds as a BurnerJob', ours.seconds, job.seconds, ['at most', 1.2], names);
  ratioRow('RSS that a BurnerJob adds, MB', ours.peakMb, job.addedMb, ['at most', 1.2], names);
  row('Peak RSS of the operator, MB', { [OPERATED]: job.peakMb });
}

/** By situation: the most median error and median margin in ms, and the least share within their margins. */
const ACCURACY_GOALS = {
  idle: [4],
  '200 objects/s': [20],
  'late watch': [40, 120, 95],
  'late watch, ReplicaSets': [40, 120, 95],
  saturated: [100, 400, 97],
};

async function accuracy() {
  for (const [name, situation] of Object.entries(SITUATIONS)) {
    if (!name.includes(process.env.SITUATION ?? '')) continue;
    const results = await inTurns([THEIRS, OURS], (tool) => latencyError(tool, situation));
    const both = (figure) => ({ [THEIRS]: results[THEIRS][figure], [OURS]: results[OURS][figure] });
    const [{ medianMs, marginMs, withinPercent }, [error, margin, within]] = [results[OURS], ACCURACY_GOALS[name]];
    console.log(` ${name}`);
    row('Samples', both('samples'));
    row('Median error, ms', both('medianMs'), [`at most ${error}`, medianMs <= error]);
    row('Worst error, ms', both('worstMs'));
    row('Median margin, ms', { [OURS]: marginMs }, margin && [`at most ${margin}`, marginMs <= margin]);
    row('Within their margin, %', { [OURS]: withinPercent }, within && [`at least ${within}`, withinPercent >= within]);
  }
}

async function slow() {
  const { [THEIRS]: theirs, [OURS]: ours } = await inTurns([THEIRS, OURS], secondsToSend);
  row('Seconds to send 1,200 at qps 100', { [THEIRS]: theirs.seconds, [OURS]: ours.seconds }, [
    'at most 13',
    ours.seconds <= 13,
  ]);
}

/** The rate as a watch sees it, beside the one that the run reports. */
async function rate() {
  for (const qps of [20, 200]) {
    await onNewCluster(async (cluster, client) => {
      const [times, watching] = [[], new AbortController()];
      await watch(client, SECRETS, {
        namespace: 'bench',
        metadataOnly: true,
        signal: watching.signal,
        onEvent: () => times.push(performance.now()),
      }).synced;
      const { cwd } = await CONTENDERS[OURS](cluster, workloads.secrets(qps * 20, { qps, burst: 1 }), [
        '--report',
        'run.json',
      ]).finally(() => watching.abort());
      const [seen, reported] = [
        ((times.length - 1) * 1000) / (times.at(-1) - times[0]),
        JSON.parse(readFileSync(join(cwd, 'run.json'))).result.jobs[0].qps.achieved,
      ];
      row(`Deviation at qps ${qps}, %`, { seen: 100 * (seen / qps - 1), reported: 100 * (reported / qps - 1) }, [
        'within 1',
        Math.abs(seen / qps - 1) <= 0.01,
      ]);
    });
  }
}

const bareClient = (server, { authority, token }, count) =>
  usageOf(() => start(process.execPath, [script('bare-client.js'), server, authority.cert, token, String(count)]));

const limit = () =>
  onNewCluster(async (cluster) => {
    const count = 50_000;
    const { cert, key } = await cluster.authority.issue({ user: 'stub', hosts: ['127.0.0.1'] });
    const stub = start(process.execPath, [script('stub-server.js'), cert, key]);
    const server = `https://127.0.0.1:${await eventually(() => Number(stub.stdout) || false)}`;
    const kubeconfig = cluster.writeKubeconfig({ token: 'any' }, { server });
    const client = new KubeClient(await loadConnection({ kubeconfig }));
    const { bare, [OURS]: ours } = await inTurns(['bare', OURS], async (name) => {
      await (name === OURS
        ? CONTENDERS[OURS]({ kubeconfig }, workloads.secrets(count, { verifyObjects: false }))
        : bareClient(server, cluster, count));
      const tally = await client.get('/tally');
      if (tally.count !== count) throw new Error(`${name} sent ${tally.count} objects`);
      return { rate: (count * 1000) / (tally.last - tally.first) };
    });
    row('Objects per second, to a stub', { bare: bare.rate, [OURS]: ours.rate, ratio: ours.rate / bare.rate }, [
      '5,000 or more',
      ours.rate >= 5000,
    ]);
    client.close();
    await stub.stop();
    const real = await bareClient(cluster.server, cluster, 20_000);
    row('Bare client, 20,000 real Secrets', {
      'per second': 20_000 / real.seconds,
      'CPU ms each': real.cpuMs / 20_000,
      MB: real.peakMb,
    });
  });

const idle = () =>
  onNewCluster(async (cluster) => {
    let operator = await startOperator(cluster);
    const home = await workplace(cluster);
    const spec = { ...workloads.pods(2), files: workloads.FILES };
    const status = await (await home.start(spec)).succeeded();
    await operator.stop();
    // The other 499 are copies of the one that really ran.
    for (let count = 1; count < 500; count++) {
      const copy = await new Handle(cluster, home.namespace).create(spec);
      await copy.patch({ metadata: { finalizers: ['burner-operator.io/cleanup'] } });
      await cluster.request('PATCH', `${copy.path}/status`, { status });
    }
    operator = await startOperator(cluster);
    await sleep(30_000);
    const metrics = await operator.metrics();
    const total = (pattern) => [...metrics.matchAll(pattern)].reduce((sum, [, value]) => sum + Number(value), 0);
    const [writes, megabytes] = [
      total(/api_requests_total\{method="(?:P|DEL).*\} (\d+)/g),
      megabytesOf(operator.pid, 'VmRSS'),
    ];
    row('Operator with 500 BurnerJobs', { reconciles: total(/reconciles_total\{.*\} (\d+)/g), writes, MB: megabytes }, [
      'no writes, under 150 MB',
      writes === 0 && megabytes < 150,
    ]);
    await operator.stop();
    const times = [];
    while (times.length < 11) times.push((await usageOf(() => spawnBurner(['version']))).seconds * 1000);
    row('burner version, ms', { median: median(times) }, ['under 150', median(times) < 150]);
  });

const PARTS = {
  secrets: () =>
    large({
      count: 20_000,
      resource: SECRETS,
      config: workloads.secrets,
      cpuRatio: 1 / 5,
      rssRatio: 1 / 10,
      rateRatio: 2.5,
    }),
  pods: () => large({ count: 5000, resource: PODS, config: workloads.pods, cpuRatio: 1 / 4, rssRatio: 0.6 }),
  operated,
  scale,
  render: () => renderCosts(row),
  accuracy,
  slow,
  rate,
  limit,
  idle,
};

const chosen = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS);
if (chosen.some((part) => !PARTS[part])) throw new Error(`The parts are ${Object.keys(PARTS).join(', ')}.`);
if (chosen.some((part) => ['secrets', 'pods', 'accuracy', 'slow'].includes(part))) {
  await output(process.env.KUBE_BURNER ?? 'kube-burner', ['version']).catch(() => {
    console.error('kube-burner was not found: put it on PATH, or its path into KUBE_BURNER.');
    process.exit(1);
  });
}
console.log(
  `${cpus().length} x ${cpus()[0].model}, ${Math.round(totalmem() / 2 ** 30)} GiB, Node ${process.version}; medians of ${ROUNDS}`,
);
for (const part of chosen) {
  console.log(part);
  await PARTS[part]();
}
