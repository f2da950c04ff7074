// The true times of writes: a watch straight on etcd, in a thread of its own that does nothing else.
import { once } from 'node:events';
import { request } from 'node:http';
import { createInterface } from 'node:readline';
import { isMainThread, parentPort, Worker, workerData } from 'node:worker_threads';

const base64 = (text) => Buffer.from(text).toString('base64');
/** A condition of type Ready and status True, as the API server stores it in protobuf. */
const READY = Buffer.from('\x0a\x05Ready\x12\x04True');

function judge({ etcd, prefix }) {
  const lines = [];
  const create_request = { key: base64(`${prefix}/`), range_end: base64(`${prefix}0`) };
  request(`${etcd}/v3/watch`, { method: 'POST' }, (response) => {
    // The watch ends with the cluster, which must not hide the failure that ended the test.
    createInterface({ input: response })
      .on('error', () => {})
      .on('line', (line) => {
        if (lines.push([performance.now(), line]) === 1) parentPort.postMessage('watching');
      });
  }).end(JSON.stringify({ create_request }));
  parentPort.on('message', () => {
    const [created, latencies] = [new Map(), new Map()];
    for (const [at, line] of lines) {
      for (const { kv } of JSON.parse(line).result.events ?? []) {
        const name = Buffer.from(kv.key, 'base64').toString().split('/').at(-1);
        if (!created.has(name)) created.set(name, at);
        if (!latencies.has(name) && Buffer.from(kv.value ?? '', 'base64').includes(READY))
          latencies.set(name, at - created.get(name));
      }
    }
    parentPort.postMessage(latencies);
  });
}

if (!isMainThread) judge(workerData);

/** Watches the pods of a namespace. `verdictOn(documents)` ends that, and holds podLatency's documents against the truth. */
export async function startJudge({ etcd }, namespace) {
  const worker = new Worker(new URL(import.meta.url), { workerData: { etcd, prefix: `/registry/pods/${namespace}` } });
  await once(worker, 'message');
  worker.unref();
  return {
    async verdictOn(documents) {
      worker.postMessage('end');
      const [truths] = await once(worker, 'message');
      await worker.terminate();
      const samples = documents.map(({ podName, podReadyLatency, margin }) => {
        if (!truths.has(podName)) throw new Error(`etcd never showed ${podName} Ready`);
        return { truth: truths.get(podName), error: Math.abs(podReadyLatency - truths.get(podName)), margin };
      });
      return {
        samples,
        shareWithinMargin: samples.filter(({ error, margin }) => error <= margin).length / samples.length,
      };
    },
  };
}
