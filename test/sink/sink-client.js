import { logTo } from '#src/api/log.js';
import { startSink, withDefaultLimits } from '#src/sink/sink.js';
import { spawnBurner } from '../../dev/processes/burner.js';
import { eventually } from '../../dev/processes/eventually.js';

export const silentLog = logTo(() => {});

/** The events in a scrape, read as Prometheus would: `{labels, value, time}`. */
export function eventsIn(text) {
  const unescape = (value) => value.replace(/\\(.)/gs, (_, c) => (c === 'n' ? '\n' : c));
  return text
    .split('\n')
    .map((line) => /^events_to_metrics(?:\{(.*)\})? (\S+)(?: (\d+))?$/s.exec(line))
    .filter(Boolean)
    .map(([, labels = '', value, time]) => {
      const pairs = [...labels.matchAll(/(\w+)="((?:[^"\\]|\\.)*)"/gs)].map(([, name, raw]) => [name, unescape(raw)]);
      return { labels: Object.fromEntries(pairs), value: Number(value), ...(time && { time: Number(time) }) };
    });
}

/** The value of one of the sink's own series, named without the `events_to_metrics_` prefix. */
export function figureIn(text, series) {
  const prefix = `events_to_metrics_${series} `;
  return Number(
    text
      .split('\n')
      .find((line) => line.startsWith(prefix))
      ?.slice(prefix.length),
  );
}

export function sinkAt(url) {
  const post = async (query = '', init = {}) => {
    const response = await fetch(`${url}/event?${query}`, { method: 'POST', ...init });
    return { status: response.status, text: await response.text(), headers: response.headers };
  };
  const text = async (query = 'scraper=one', headers = {}) =>
    (await fetch(`${url}/metrics?${query}`, { headers })).text();
  return {
    url,
    post,
    postJson: (body, headers) =>
      post('', { body: JSON.stringify(body), headers: { 'content-type': 'application/json', ...headers } }),
    text,
    scrape: async (query, headers) => eventsIn(await text(query, headers)),
  };
}

/** A sink inside the test's process. */
export async function openSink({ limits, host = '127.0.0.1', ...options } = {}) {
  const defaults = { useExplicitTimestamps: false, trustProxyHeaders: true, awaitScraperClose: true, log: silentLog };
  const server = await startSink({ ...defaults, host, port: 0, limits: withDefaultLimits(limits), ...options });
  return { ...server, ...sinkAt(`http://127.0.0.1:${server.port}`) };
}

/** `burner sink` as a process of its own. */
export async function spawnSink(args = [], options = {}) {
  const program = spawnBurner(['sink', '--host=127.0.0.1', '--port=0', ...args], options);
  await eventually(() => /"port":\d+/.test(program.stderr) || !program.running, { interval: 10 });
  if (!program.running) throw new Error(`The sink ended: ${program.stderr}`);
  const port = Number(/"port":(\d+)/.exec(program.stderr)[1]);
  return Object.assign(program, { port }, sinkAt(`http://127.0.0.1:${port}`));
}
