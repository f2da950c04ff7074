import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { PODS, resourcePath } from '#src/kube/discovery.js';
import { watch } from '#src/kube/watch.js';
import { startJudge } from '../tools/etcd-judge.js';
import { startFaultProxy } from '../tools/fault-proxy.js';
import { createJob } from '../tools/workloads.js';
import { CONTENDERS, onNewCluster } from './contenders.js';
import { median } from './usage.js';
import { drivenPods } from './workloads.js';

const delayOf = (name) => 150 + (((Number(name.split('-')[1]) * 37) % 60) * 750) / 59;

/** Does for a pod what the scheduler and a kubelet would. */
async function makeReady(client, { name, namespace, uid }, seenAt) {
  // Named as client-go names them, since kube-burner reads a time from the name.
  const tell = (reason) => {
    const [time, involvedObject] = [new Date().toISOString(), { apiVersion: 'v1', kind: 'Pod', name, namespace, uid }];
    const event = {
      metadata: { name: `${name}.${(BigInt(Date.now()) * 1_000_000n + BigInt(reason.length)).toString(16)}` },
      involvedObject,
      reason,
      firstTimestamp: time,
      lastTimestamp: time,
    };
    return client.create(`/api/v1/namespaces/${namespace}/events`, event);
  };
  await tell('Scheduled');
  await tell('Started');
  await sleep(delayOf(name) - (performance.now() - seenAt));
  const types = ['PodScheduled', 'PodReadyToStartContainers', 'Initialized', 'ContainersReady', 'Ready'];
  const conditions = types.map((type) => ({ type, status: 'True', lastTransitionTime: new Date().toISOString() }));
  await client.patch(resourcePath(PODS, namespace, name, 'status'), { status: { phase: 'Running', conditions } });
}

const measured = (objects, settings) => ({
  ...drivenPods(10),
  jobs: [createJob(objects, { name: 'bench', burst: 1, ...settings })],
});

export const SITUATIONS = {
  idle: { config: drivenPods(10), driven: true },
  '200 objects/s': { config: drivenPods(200), driven: true },
  'late watch': { config: measured('pod.yml', { jobIterations: 100, qps: 10 }), batchMs: 900 },
  'late watch, ReplicaSets': {
    config: measured('replicas.yml', { jobIterations: 20, qps: 2 }),
    batchMs: 900,
  },
  saturated: { config: measured('pod.yml', { jobIterations: 1500, qps: 300, burst: 300 }) },
};

/** How far a tool's samples are from the times that etcd shows. */
export const latencyError = (tool, { config, driven, batchMs }) =>
  onNewCluster(async (cluster, client) => {
    const driving = new AbortController();
    const onEvent = ({ type, object: { metadata } }) =>
      type === 'ADDED' && void makeReady(client, metadata, performance.now());
    if (driven) await watch(client, PODS, { namespace: 'bench', signal: driving.signal, onEvent }).synced;
    const proxy = batchMs && (await startFaultProxy(cluster));
    proxy?.batchWatches(batchMs);
    const judge = await startJudge(cluster, 'bench');
    const { cwd } = await CONTENDERS[tool](proxy ?? cluster, config).finally(() => driving.abort());
    proxy?.stop();
    const file = join(cwd, 'metrics/podLatencyMeasurement-bench.json');
    const documents = existsSync(file) ? JSON.parse(readFileSync(file)) : [];
    const { samples, shareWithinMargin } = await judge.verdictOn(documents);
    const errors = samples.map(({ error }) => error);
    return {
      samples: samples.length,
      medianMs: median(errors),
      worstMs: Math.max(...errors),
      marginMs: median(samples.map(({ margin }) => margin)),
      withinPercent: 100 * shareWithinMargin,
    };
  });

/** Seconds from the first create to reach the server until the last of 1,200 at qps 100, when each is answered after 5 s. */
export const secondsToSend = (tool) =>
  onNewCluster(async (cluster) => {
    const proxy = await startFaultProxy(cluster);
    const creates = ({ method, path }) => method === 'POST' && path.includes('/configmaps');
    proxy.inject(creates, { delayMs: 5000 }, Infinity);
    await CONTENDERS[tool](proxy, {
      jobs: [createJob('configmap.yml', { jobIterations: 1200, qps: 100, burst: 1 })],
    }).finally(() => proxy.stop());
    const times = proxy.requests.filter(creates).map(({ at }) => at);
    return { seconds: (times.at(-1) - times[0]) / 1000 };
  });
