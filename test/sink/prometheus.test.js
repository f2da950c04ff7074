import { createServer } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { listen } from '#src/sink/listen.js';
import { eventually } from '../../dev/processes/eventually.js';
import { run, temporaryDirectory } from '../../dev/processes/processes.js';
import { systemTool } from '../../dev/processes/system-tool.js';
import { startScraper } from './prometheus.js';
import { eventsIn, spawnSink } from './sink-client.js';

const EVENTS = 10_000;
const AWKWARD = ['quote " brace }', 'back\\slash\\', 'two\nlines', 'ünïcode ☃'];

/** Passes scrapes on and keeps each response, for promtool. */
async function startRecorder(sink) {
  const responses = [];
  const server = createServer(async (request, response) => {
    const answer = await fetch(sink.url + request.url);
    const text = await answer.text();
    responses.push(text);
    response.writeHead(answer.status, { 'content-type': answer.headers.get('content-type') }).end(text);
  });
  return { responses, port: await listen(server, 0, '127.0.0.1'), stop: () => server.close() };
}

function eventNumber(n) {
  if (n % 2 === 0) return { type: 'equal' };
  if (n % 10 === 1) return { [n % 20 === 1 ? 'job' : 'exported_job']: 'clash' };
  return n % 10 === 3 ? { note: AWKWARD[Math.floor((n % 40) / 10)] } : { n, value: n };
}

describe('two real Prometheus servers scraping one sink', () => {
  const running = [];
  afterEach(() => Promise.all(running.splice(0).map((each) => each.stop('SIGKILL'))));

  for (const explicit of [false, true]) {
    it(`each count exactly 10,000 events, ${explicit ? 'with' : 'without'} explicit timestamps`, async function () {
      const promtool = systemTool(this, 'promtool', 'prometheus');
      const args = [`--data-dir=${temporaryDirectory()}`, '--max-events-per-scrape=2500'];
      const sink = await spawnSink(args, { env: { USE_EXPLICIT_TIMESTAMPS: String(explicit) } });
      const recorder = await startRecorder(sink);
      const servers = [
        await startScraper(this, 'a', sink.url),
        await startScraper(this, 'b', `http://127.0.0.1:${recorder.port}`),
      ];
      running.push(sink, recorder, ...servers);
      for (const server of servers) await eventually(async () => (await server.query('up{job="sink"}')) === 1);

      // Half come one by one, paced to span scrapes; the other half in one batch, which no single scrape can hold.
      for (let first = 0; first < EVENTS / 2; first += 100) {
        const posts = Array.from({ length: 100 }, (_, n) => sink.post(new URLSearchParams(eventNumber(first + n))));
        await Promise.all([...posts, sleep(60)]);
      }
      await sink.postJson(Array.from({ length: EVENTS / 2 }, (_, n) => eventNumber(EVENTS / 2 + n)));

      for (const server of servers) {
        await eventually(async () => (await server.query('sum(events_to_metrics_event_count)')) === EVENTS);
        // Zero only once both have confirmed their last events and one more scrape has gone by.
        await eventually(async () => (await server.query('events_to_metrics_pending_events')) === 0);
        expect(await server.query('sum(count_over_time(events_to_metrics[1h]))')).to.equal(EVENTS);
        for (const note of AWKWARD) {
          const query = `sum(count_over_time(events_to_metrics{note=${JSON.stringify(note)}}[1h]))`;
          expect(await server.query(query), note).to.equal(250);
        }
        const dropped = (await server.ownMetrics()).match(/^prometheus_target_scrapes_sample_\w+ .*/gm);
        expect(dropped.map((line) => line.split(' ')[1])).to.deep.equal(['0', '0', '0']);
      }

      const responses = [...recorder.responses];
      expect(responses.flatMap(eventsIn)).to.have.length(EVENTS);
      for (const input of responses) {
        // Exit 3 is advice on style: the inherited name events_to_metrics_event_count does not end in _total.
        const { code, stderr } = await run(promtool, ['check', 'metrics'], { input });
        expect(code, stderr).to.equal(3);
        expect(stderr.split('\n').filter((line) => line && !line.includes('_event_count '))).to.deep.equal([]);
      }
    });
  }
});
