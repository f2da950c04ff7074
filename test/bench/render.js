// What rendering costs, in CPU time for one object: from its template to the JSON that is sent. Needs no cluster.
import { readdirSync, readFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { localAccess } from '#src/workload/access.js';
import { loadPlan } from '#src/workload/load.js';
import { Manifests } from '#src/workload/manifests.js';
import { toJson } from '#src/workload/object-yaml.js';
import { median } from './usage.js';
import { FILES } from './workloads.js';

const IDENTITY = { uuid: '0b0e7a52-6f1c-4a9b-9d0e-3c1f5a7b9d21', runId: '7c9d2e41-5b3a-4f6d-8e1c-2a4b6c8d0e1f' };
const ROUNDS = 31;
const LINES = 45;
/** Some of the corpus's templates index a list of this length by their iteration. */
const ITERATIONS_OF_CORPUS = 2;

/** Each prints something that changes with every object. */
const IDIOMS = {
  'a bare value': '  value: v{{ .Iteration }}',
  quote: '  value: {{ .Iteration | quote }}',
  'text in quotes': '  value: "object number {{ .Iteration }}: {{ .JobName }}"',
  'a URL': '  value: {{ printf "https://example.com/%s?n=%d" .JobName .Iteration }}',
  'a text with a space': '  value: {{ cat "object" .Iteration }}',
  'a block scalar': '  value: |\n    n = {{ .Iteration }}\n    job = {{ .JobName }}',
  toJson: '  value: {{ dict "n" .Iteration "job" .JobName | toJson | quote }}',
  nindent: '  value: |{{ printf "n = %d\\njob = %s" .Iteration .JobName | nindent 4 }}',
  'a printed key': '  {{ printf "key-%d" .Iteration }}: value',
  'a printed line': '  {{ printf "key-%d: value %d" .Iteration .Iteration }}',
  toYaml: '  {{- dict "n" (toString .Iteration) "job" .JobName | toYaml | nindent 2 }}',
  include: '  {{- include "entries" . | nindent 2 }}',
  'a list of varying length':
    '  {{- range until (int (mod .Iteration 7)) }}\n  item-{{ . }}: v{{ $.Iteration }}\n  {{- end }}',
  'a random value': '  value: {{ randAlphaNum 32 | quote }}',
};

function configMapWith(idiom) {
  const head = `apiVersion: v1\nkind: ConfigMap\nmetadata:\n  name: object-{{ .Iteration }}\ndata:\n${idiom}\n`;
  const fixed = Array.from(
    { length: LINES + 1 - head.split('\n').length },
    (_, index) => `  setting-${index}: value-${index}\n`,
  );
  return `{{ define "entries" }}n: v{{ .Iteration }}\njob: {{ .JobName }}{{ end -}}\n${head}${fixed.join('')}`;
}

/** Renders one object, or one for each document of the template. Gives their JSON. */
function renderer(job, object, iterations = Infinity) {
  const manifests = new Manifests(job, IDENTITY);
  let count = 0;
  return () => manifests.render(object, count++ % iterations, 1).map(({ body }) => toJson(body));
}

async function rendererOf(template) {
  const inline = { jobs: [{ name: 'bench', objects: [{ objectTemplate: 't.yml' }] }] };
  const { jobs } = await loadPlan({ inline, ...IDENTITY }, localAccess({ files: { 't.yml': template } }));
  return renderer(jobs[0], jobs[0].objects[0]);
}

function cpuMicroseconds(render, times) {
  const before = process.cpuUsage();
  let objects = 0;
  for (let count = 0; count < times; count++) objects += render().length;
  const { user, system } = process.cpuUsage(before);
  return (user + system) / objects;
}

/** Medians by name. The renderers take turns, so that a busy moment of the machine touches them all alike. */
function costsOf(renderers, times) {
  const rounds = Array.from({ length: ROUNDS }, () =>
    [...renderers.values()].map((render) => cpuMicroseconds(render, times)),
  );
  return new Map([...renderers.keys()].map((name, index) => [name, median(rounds.map((round) => round[index]))]));
}

/** A config takes its variables from the environment. Each gets a small number, or what its use there suggests. */
function variablesOf(config) {
  const names = config.match(/(?<=[ ({]\.)[A-Z]\w+/g) ?? [];
  const isSwitch = /GC|CHURN$|MODE|INDEX|ALERTING|PRELOAD|LATENCY|INCREMENTAL/;
  return Object.fromEntries(names.map((name) => [name, isSwitch.test(name) ? '' : '2']));
}

/** Every template that a create job of the corpus uses, with that job's variables. */
async function corpusRenderers(corpus) {
  const renderers = new Map();
  const paths = readdirSync(corpus, { recursive: true })
    .filter((name) => /\.ya?ml$/.test(name))
    .map((name) => join(corpus, name));
  for (const configPath of paths) {
    const config = readFileSync(configPath, 'utf8');
    if (!/^jobs:/m.test(config)) continue;
    const access = localAccess({ configPath, vars: variablesOf(config) });
    const plan = await loadPlan({ config: configPath, allowMissing: true, ...IDENTITY }, access).catch((error) =>
      console.log(`  left out: ${error.message}`),
    );
    for (const job of plan?.jobs.filter(({ jobType }) => jobType === 'create') ?? []) {
      for (const object of job.objects.filter(({ replicas }) => replicas > 0))
        renderers.set(
          relative(corpus, join(configPath, '..', object.objectTemplate)),
          renderer(job, object, ITERATIONS_OF_CORPUS),
        );
    }
  }
  return renderers;
}

/** `row` prints a figure, its values by name, and its target. */
export async function renderCosts(row) {
  const renderers = new Map();
  for (const [name, idiom] of Object.entries(IDIOMS)) renderers.set(name, await rendererOf(configMapWith(idiom)));
  const costs = costsOf(renderers, 600);
  for (const [name, cost] of costs) {
    const ratio = cost / costs.get('a bare value');
    row(name, { 'CPU µs': cost, ratio }, ['at most 1.5', ratio <= 1.5]);
  }
  for (const name of ['secret.yml', 'pod.yml'])
    row(`The benchmark's ${name}`, {
      'CPU µs': costsOf(new Map([[name, await rendererOf(FILES[name])]]), 600).get(name),
    });

  if (!process.env.BURNER_CORPUS)
    return console.log('  Set BURNER_CORPUS to a checkout of kube-burner to time its templates too.');
  const corpus = await corpusRenderers(process.env.BURNER_CORPUS);
  const ranked = [...costsOf(corpus, 100)].sort(([, a], [, b]) => a - b);
  const [worst, worstCost] = ranked.at(-1);
  row(`${ranked.length} templates of the corpus, CPU µs`, {
    median: median(ranked.map(([, cost]) => cost)),
    worst: worstCost,
  });
  console.log(`  The worst is ${worst}, with ${corpus.get(worst)().join('').length} bytes of JSON.`);
}
