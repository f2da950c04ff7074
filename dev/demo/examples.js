// The demo itself, the same on any cluster: a Measurement, an EventSink and a BurnerJob, and what comes of them.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { manifestsIn } from '../cluster/shipped.js';
import { BURNER } from '../processes/burner.js';
import { eventually } from '../processes/eventually.js';

export const example = (name) => manifestsIn(`deploy/examples/${name}.yaml`)[0];

export const pathOf = (namespace, kind, name) =>
  `/apis/burner-operator.io/v1alpha1/namespaces/${namespace}/${kind.toLowerCase()}s${name ? `/${name}` : ''}`;

/** The command line's own view of a run: progress, then the quantiles. Gives its exit code. */
async function watchRun({ clusterFlags, namespace }, name, signal) {
  console.log(`\n$ burner watch ${name}`);
  const args = [BURNER, 'watch', name, '--namespace', namespace, ...clusterFlags];
  return (await once(spawn(process.execPath, args, { stdio: 'inherit', signal }), 'exit'))[0] ?? 1;
}

/** The API server's own table, so that kubectl need not be installed. */
async function showTable({ client, namespace }, kind) {
  const accept = 'application/json;as=Table;v=v1;g=meta.k8s.io';
  const { columnDefinitions, rows } = await client.get(pathOf(namespace, kind), { accept });
  const columns = columnDefinitions.flatMap(({ name, priority }, index) =>
    priority ? [] : [[name.toUpperCase(), ...rows.map(({ cells }) => String(cells[index] ?? ''))]],
  );
  const padded = columns.map((cells) =>
    cells.map((cell) => cell.padEnd(Math.max(...cells.map(({ length }) => length)))),
  );
  console.log(`\n${kind}s, as kubectl get shows them:`);
  for (const line of padded[0].keys())
    console.log(
      padded
        .map((cells) => cells[line])
        .join('   ')
        .trimEnd(),
    );
}

async function showEvents({ client, namespace }, job, sink) {
  const statusOf = async ({ kind, metadata }) => (await client.get(pathOf(namespace, kind, metadata.name))).status;
  await eventually(async () => !(await statusOf(job)).pendingEvents);
  const url = `${(await statusOf(sink)).url}/metrics?scraper=demo`;
  for (const heading of [`The run's events, scraped from ${url}:`, 'A second scrape, since each comes only once:']) {
    const lines = (await (await fetch(url)).text()).match(/^events_to_metrics\{.*/gm) ?? ['(none)'];
    console.log(`\n${heading}\n${lines.join('\n')}`);
  }
}

/** Gives the exit code of the run. */
export async function showExamples(stage, signal) {
  const job = example('burner-job');
  stage.adapt(job);
  // An operator that was there already puts a sink into a pod, where the demo cannot reach it.
  const sink = stage.operator && example('event-sink');
  if (!sink) delete job.spec.eventSinkRef;
  const objects = [sink, example('measurement'), job].filter(Boolean);
  console.log('\nFrom deploy/examples:');
  for (const object of objects) {
    signal.throwIfAborted();
    await stage.client.create(pathOf(stage.namespace, object.kind), object);
    console.log(`${object.kind} ${object.metadata.name} created`);
  }
  const exitCode = await watchRun(stage, job.metadata.name, signal);
  for (const { kind } of objects.toReversed()) await showTable(stage, kind);
  if (sink) await showEvents(stage, job, sink);
  return exitCode;
}
