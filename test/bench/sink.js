// `npm run bench:sink`. It exits with 1 if a target is missed.
import { readFileSync } from 'node:fs';
import { connect } from 'node:net';
import { cpus } from 'node:os';
import { fileURLToPath } from 'node:url';
import { figureIn, spawnSink } from '../sink/sink-client.js';
import { eventually } from '../../dev/processes/eventually.js';
import { output, start, temporaryDirectory } from '../../dev/processes/processes.js';

const [CONNECTIONS, ROUNDS, ROUND_MS] = [64, 5, 2000];
const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];
const whole = (value) => Math.round(value).toLocaleString('en-US');
const durableSink = () => spawnSink([`--data-dir=${temporaryDirectory('bench')}`]);
const eventNumber = (n) => ({ type: 'deploy', service: `service-${n % 100}`, id: n });

/** Single-event POSTs on raw sockets, so that the generator costs far less than either server. Gives their rate. */
async function load(port, { ms = Infinity, count = Infinity }) {
  const began = performance.now();
  let sent = 0;
  const drive = () =>
    new Promise((resolve, reject) => {
      const socket = connect({ port, host: '127.0.0.1', noDelay: true }).setEncoding('latin1').on('error', reject);
      const next = () => {
        if (sent >= count || performance.now() - began > ms) return socket.end(resolve);
        const query = `type=deploy&service=service-${sent % 100}&id=${sent++}`;
        socket.write(`POST /event?${query} HTTP/1.1\r\nHost: sink\r\nContent-Length: 0\r\n\r\n`);
      };
      socket.on('data', (reply) => (reply.startsWith('HTTP/1.1 200') ? next() : reject(new Error(reply))));
      next();
    });
  await Promise.all(Array.from({ length: CONNECTIONS }, drive));
  return sent / ((performance.now() - began) / 1000);
}

async function postingRates() {
  const bare = start(process.execPath, [fileURLToPath(new URL('bare-koa.js', import.meta.url))]);
  await eventually(() => bare.stdout.endsWith('\n'));
  const sink = await spawnSink([`--data-dir=${temporaryDirectory('bench')}`, '--max-pending-events=100000000']);
  const rounds = [];
  // The servers take turns, so that a busy moment of the machine hits both. The first round only warms them up.
  for (let round = 0; round <= ROUNDS; round++) {
    rounds.push([await load(Number(bare.stdout), { ms: ROUND_MS }), await load(sink.port, { ms: ROUND_MS })]);
  }
  await Promise.all([bare.stop(), sink.stop()]);
  const over = (figure) => median(rounds.slice(1).map(figure));
  return { bare: over(([rate]) => rate), sink: over(([, rate]) => rate), ratio: over(([koa, ours]) => ours / koa) };
}

async function timedScrape(sink) {
  const began = performance.now();
  const text = await sink.text();
  const ms = performance.now() - began;
  const count = text.match(/^events_to_metrics\{/gm).length;
  if (count !== 100_000) throw new Error(`The scrape held ${count} events.`);
  return ms;
}

async function scrapeTime() {
  const sink = await durableSink();
  const times = [];
  for (let round = 0; round < 3; round++) {
    await load(sink.port, { count: 100_000 });
    times.push(await timedScrape(sink));
  }
  await sink.stop();
  return median(times);
}

/** The peak where the system tells it, else the present size. */
async function residentMegabytes(pid) {
  const kibibytes =
    process.platform === 'linux'
      ? /VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))[1]
      : await output('ps', ['-o', 'rss=', '-p', String(pid)]);
  return (Number(kibibytes) * 1024) / 1e6;
}

async function memory() {
  const sink = await durableSink();
  await load(sink.port, { count: 200_000 });
  for (let first = 200_000; first < 1_000_000; first += 1000) {
    await sink.postJson(Array.from({ length: 1000 }, (_, n) => eventNumber(first + n)));
  }
  const full = await residentMegabytes(sink.pid);
  const pending = figureIn(await sink.text('peek=1'), 'pending_events');
  if (pending !== 1_000_000) throw new Error(`${pending} events were pending.`);
  for (let scrape = 0; scrape < 10; scrape++) await timedScrape(sink);
  const drained = await residentMegabytes(sink.pid);
  await sink.stop();
  return { full, drained };
}

function report(what, figure, target, isMet) {
  console.log(`${what.padEnd(46)}${figure.padStart(10)}   ${target ? `${target}: ${isMet ? 'met' : 'MISSED'}` : ''}`);
  if (target && !isMet) process.exitCode = 1;
}

console.log(`Node ${process.version}, ${cpus().length} x ${cpus()[0].model}, shared with the load generator\n`);
const rates = await postingRates();
report(`Bare koa handler, ${CONNECTIONS} connections`, `${whole(rates.bare)}/s`);
report(`Durable single-event POSTs, ${CONNECTIONS} connections`, `${whole(rates.sink)}/s`);
report('Ratio of the two', `${rates.ratio.toFixed(2)}x`, '0.5x or better', rates.ratio >= 0.5);
const ms = await scrapeTime();
report('One scrape of 100,000 pending events', `${whole(ms)} ms`, 'under 1 s', ms < 1000);
const { full, drained } = await memory();
report('Peak RSS with 1,000,000 pending', `${whole(full)} MB`, 'under 200 MB', full < 200);
report('Peak RSS once they are all scraped', `${whole(drained)} MB`);
