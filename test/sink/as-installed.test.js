// The docs' and the dashboard's queries, on a Prometheus that scrapes as the EventSink's ServiceMonitor asks.

import { readFileSync } from 'node:fs';
import { expect } from 'chai';
import { logTo } from '#src/api/log.js';
import { partsOf, SERVICE_MONITORS } from '#src/operator/event-sink/manifests.js';
import { eventually } from '../../dev/processes/eventually.js';
import { startPrometheus } from '../tools/prometheus.js';
import { openSink } from './sink-client.js';

const { annotations } = JSON.parse(readFileSync(new URL('../../deploy/grafana/burner-operator.json', import.meta.url)));
const TARGET = { namespace: 'perf', service: 'events', pod: 'events-0', container: 'sink', endpoint: 'metrics' };
const SHAPES = [
  { type: 'deploy', service: 'web' },
  { type: 'deploy', service: 'events' },
  { type: 'deploy' },
  { event: 'run_end', namespace: 'shop' },
  { value: 0 },
];

describe('a sink under its ServiceMonitor', () => {
  const warnings = [];
  let sink, prometheus;
  const count = async (selector) =>
    Number((await prometheus.query(`sum(count_over_time(events_to_metrics{${selector}}[1h]))`))[0]?.value[1]);

  before(async function () {
    sink = await openSink({ log: logTo((level, _, fields) => level === 'warn' && warnings.push(fields.scraper)) });
    await sink.postJson(Array(4).fill(SHAPES).flat());
    const parts = partsOf(
      { metadata: { name: 'events', uid: 'u' }, spec: {} },
      { image: 'image', operatorNamespace: 'burner-system' },
    );
    const [{ honorLabels }] = parts.find(({ resource }) => resource === SERVICE_MONITORS).spec.endpoints;
    const job = (name, scraper) => ({
      job_name: name,
      honor_labels: honorLabels,
      params: { scraper: [scraper] },
      static_configs: [{ targets: [`127.0.0.1:${sink.port}`], labels: TARGET }],
    });
    const twins = ['twin-1', 'twin-2'].map((name) => ({
      ...job(name, 'twins'),
      metric_relabel_configs: [{ action: 'drop', source_labels: ['__name__'], regex: '.*' }],
    }));
    prometheus = await startPrometheus(this, { jobs: [job('a', 'a'), job('b', 'b'), ...twins] });
    await eventually(async () => (await prometheus.query('events_to_metrics_event_count')).length === 2);
  });
  after(() => Promise.all([prometheus?.stop(), sink.close()]));

  it('gives each of two new scrapers all 20 events, under their own labels', async () => {
    const counts = await Promise.all(
      ['job="a"', 'job="b"', 'job="a",service="web"', 'job="a",namespace="shop"'].map(count),
    );
    expect(counts).to.eql([20, 20, 4, 4]);
  });

  it('has a mark with a title for each event on the dashboard, at any step', async () => {
    for (const step of [30, 120, 300, 3600]) {
      const [{ expr, titleFormat }] = annotations.list;
      const start = Math.floor(Date.now() / 1000 / step) * step - 3 * step;
      const range = { query: expr.replaceAll('$__interval', `${step}s`), start, end: start + 4 * step, step };
      const { data } = await (await fetch(`${prometheus.url}/api/v1/query_range?${new URLSearchParams(range)}`)).json();
      const titles = data.result
        .filter(({ metric }) => metric.job === 'a')
        .map(({ metric }) => titleFormat.replace(/{{(\w+)}}/g, (_, name) => metric[name] ?? ''));
      expect(titles.sort()).to.eql([
        ...Array(12).fill('deploy'),
        ...Array(4).fill('event'),
        ...Array(4).fill('run_end'),
      ]);
    }
  });

  it('warns of the two scrapers that share a name, and of no other', async () => {
    await eventually(() => warnings.includes('twins'));
    expect(warnings).to.eql(['twins']);
  });
});
