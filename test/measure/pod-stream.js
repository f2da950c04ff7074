// Run with --expose-gc: feeds a session with made-up pods, far faster than an API server could, and prints its heap.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { logTo } from '#src/api/log.js';
import { Session } from '#src/measure/thread/session.js';
import { eventually } from '../../dev/processes/eventually.js';

const { stops, annotationBytes, windowMs } = JSON.parse(process.argv[2]);
const LIVE_PODS = 200;
const watches = {};
let [version, sent, ready] = [1, 0, 0];

const server = createServer((request, response) => {
  const resources = ['Pod', 'Event'].map((kind) => ({ kind, name: `${kind.toLowerCase()}s`, namespaced: true }));
  if (request.url.includes('watch=')) (watches[request.url.split('?')[0]] = response).flushHeaders();
  else response.end(JSON.stringify({ resources, metadata: { resourceVersion: '1' }, items: [] }));
}).listen(0, '127.0.0.1');
await once(server, 'listening');

async function send(type, index, status) {
  const lastTransitionTime = new Date().toISOString().replace(/\.\d+/, '');
  const metadata = {
    name: `pod-${index}`,
    namespace: 'shop',
    uid: String(index).padStart(36, '0'),
    resourceVersion: String(++version),
    creationTimestamp: lastTransitionTime,
    annotations: { note: String(index).padEnd(annotationBytes, 'x') },
  };
  const conditions = ['PodScheduled', 'Initialized', 'Ready'].map((name) => ({
    type: name,
    status,
    lastTransitionTime,
  }));
  const spec = { nodeName: `node-${index % 50}`, containers: [{ name: 'main', image: 'app' }] };
  const line = `${JSON.stringify({ type, object: { metadata, spec, status: { conditions } } })}\n`;
  if (!watches['/api/v1/pods'].write(line)) await once(watches['/api/v1/pods'], 'drain');
}

const session = new Session(
  { connection: { server: `http://127.0.0.1:${server.address().port}`, user: {} }, uuid: 'u' },
  {
    configs: [{ name: 'podLatency' }, { name: 'podTransitions' }],
    namespaces: [],
    standalone: windowMs && { windowMs },
  },
  { log: logTo(() => {}), line: () => ready++, failed: ({ message }) => console.error(message) },
);
await session.arm();

const heaps = [];
for (const stop of stops) {
  for (; sent < stop; sent++) {
    await send('ADDED', sent, 'False');
    await send('MODIFIED', sent, 'True');
    if (sent >= LIVE_PODS) await send('DELETED', sent - LIVE_PODS, 'True');
  }
  await eventually(() => ready === stop);
  session.peek();
  globalThis.gc();
  heaps.push(process.memoryUsage().heapUsed);
}
console.log(JSON.stringify({ heaps, samples: session.peek()[0].samples }));
process.exit(0);
