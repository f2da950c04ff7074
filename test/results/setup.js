import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { createServer as createTlsServer } from 'node:https';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { logTo } from '#src/api/log.js';
import { ResultBuilder } from '#src/measure/stats/result-builder.js';
import { ResultCollector } from '#src/results/collector.js';
import { confinedAccess } from '#src/workload/access.js';
import { temporaryDirectory } from '../../dev/processes/processes.js';

export const readJson = (...path) => JSON.parse(readFileSync(join(...path), 'utf8'));

export const failureOf = (promise) =>
  promise.then(
    () => Promise.reject(new Error('It did not fail')),
    (error) => error,
  );

/** A collector confined as under the operator, whose local indexers write below `directory`. */
export async function openCollector(
  endpoints,
  { files = {}, vars = {}, readSecret, allowedHosts = ['127.0.0.1'], ...options } = {},
) {
  const directory = temporaryDirectory('results');
  const access = confinedAccess({ files, vars, readSecret, allowedHosts, outputDirectory: directory });
  const lines = [];
  const log = logTo((_level, message) => lines.push(message));
  const collector = await ResultCollector.open({
    endpoints,
    uuid: 'u1',
    metadata: { team: 'perf' },
    access,
    log,
    ...options,
  });
  return { collector, directory, lines, stored: (name) => readJson(directory, 'collected-metrics-u1', `${name}.json`) };
}

/** Stands before a real server. `intercept({path, headers, body})` may give `{status, headers, body}` to answer in its place. */
export async function startGateway(target, intercept, tls) {
  const server = tls ? createTlsServer({ key: readFileSync(tls.key), cert: readFileSync(tls.cert) }) : createServer();
  server.on('request', async (request, response) => {
    const { method, url: path, headers } = request;
    const body = await buffer(request);
    let answer = await intercept({ method, path, headers, body: body.toString() });
    if (!answer) {
      const sent = body.length > 0 && { body, headers: { 'content-type': headers['content-type'] } };
      const real = await fetch(target + path, { method, ...sent });
      answer = { status: real.status, body: await real.text() };
    }
    response.writeHead(answer.status, answer.headers).end(answer.body);
  });
  await once(server.listen(0, '127.0.0.1').unref(), 'listening');
  return `http${tls ? 's' : ''}://127.0.0.1:${server.address().port}`;
}

/** Numbers in [0, 1), the same for the same seed. */
export function seededRandom(seed) {
  let state = seed;
  return () => {
    state = (state + 0x9e3779b9) | 0;
    let mixed = Math.imul(state ^ (state >>> 16), 0x21f0aaad);
    mixed = Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97);
    return ((mixed ^ (mixed >>> 15)) >>> 0) / 2 ** 32;
  };
}

const START = Date.parse('2026-01-05T10:00:00Z');

/** A finished run of one job whose pods took these times, by stage. The first stage is the last one reached. */
export function runWith(stages, { name = 'density', unfinished = 0, ...more } = {}) {
  const tally = new ResultBuilder('podLatency', Object.keys(stages));
  const [last] = Object.values(stages);
  for (const [stage, values] of Object.entries(stages)) for (const value of values) tally.stage(stage).add(value);
  last.forEach((ms, index) =>
    tally.finished({ name: `${name}-${index}`, node: `${name}-node-${index % 3}` }, START + index * 20, ms),
  );
  for (let index = 0; index < unfinished; index++) tally.unfinished({ name: `stuck-${index}` }, Object.keys(stages));
  const times = { startTime: new Date(START).toISOString(), endTime: new Date(START + 12_000).toISOString() };
  const job = {
    name,
    jobType: 'create',
    phase: 'Succeeded',
    ...times,
    objects: { expected: last.length, succeeded: last.length, failed: 0 },
    qps: { requested: 50, achieved: 49.9 },
    timeline: { sliceMs: 1000, offered: [50, 50, 50], succeeded: [48, 50, 51], failed: [0, 1, 0] },
    measurements: [tally.result()],
  };
  return { uuid: 'u1', ...times, jobs: [job], problems: [], warnings: [], ...more };
}
