import { join } from 'node:path';
import { expect } from 'chai';
import { readMap } from '#src/cli/input/user-metadata.js';
import { localAccess } from '#src/workload/access.js';
import { loadPlan } from '#src/workload/load.js';
import { Manifests } from '#src/workload/manifests.js';
import { failureOf } from '../kube/setup.js';
import { workloadDirectory } from '../tools/workloads.js';

const identity = { uuid: 'u', runId: 'r' };

function load(config, { files, vars, ...source } = {}) {
  const configPath = join(workloadDirectory(config, files), 'cfg.yml');
  return loadPlan({ config: configPath, uuid: 'u', ...source }, localAccess({ configPath, vars }));
}
const refusal = async (...args) => (await failureOf(load(...args))).message.replace(/^\S*\/cfg.yml/, 'cfg.yml');

async function objectsOf(...args) {
  const [job] = (await load(...args)).jobs;
  const manifests = new Manifests(job, identity);
  return Array.from({ length: job.jobIterations }, (_, iteration) =>
    [...manifests.ofIteration(job.objects, iteration)].map(({ body }) => body),
  ).flat();
}

const CLEAN = `jobs:
- name: a
  namespace: a
  jobIterations: 2
  namespacedIterations: true
  objects:
  - {objectTemplate: t.yml, replicas: 2, inputVars: {word: grüß}}
  - {objectTemplate: t.yml, replicas: 2, inputVars: {word: grüß}, runOnce: true}
`;
const TEMPLATE =
  'apiVersion: v1\nkind: ConfigMap\nmetadata:\n  name: c-{{.Iteration}}\nimmutable: true\ndata:\n  text: |\n    {{.word}}\n    two\n';
const utf16be = (text) => Buffer.from(text, 'utf16le').swap16();

describe('reading a config', () => {
  const savings = {
    'a BOM': (text) => `\uFEFF${text}`,
    CRLF: (text) => text.replaceAll('\n', '\r\n'),
    'UTF-16 LE': (text) => Buffer.from(`\uFEFF${text.replaceAll('\n', '\r\n')}`, 'utf16le'),
    'UTF-16 BE': (text) => utf16be(`\uFEFF${text}`),
    'UTF-16 without a BOM': (text) => Buffer.from(text, 'utf16le'),
    yes: (text) => text.replaceAll('true', 'yes'),
    True: (text) => text.replaceAll('true', 'True'),
    'quoted numbers': (text) => text.replaceAll(': 2', ': "2"'),
    anchors: (text) =>
      text.replace('- {', '- &first {').replace(/- \{objectTemplate.*runOnce/, '- {<<: *first, runOnce'),
  };
  for (const [how, save] of Object.entries(savings)) {
    it(`gives the same objects with ${how}`, async () => {
      const clean = await objectsOf(CLEAN, { files: { 't.yml': TEMPLATE } });
      expect([clean.length, clean[0].data.text, clean[0].immutable]).to.eql([6, 'grüß\ntwo\n', true]);
      expect(await objectsOf(save(CLEAN), { files: { 't.yml': save(TEMPLATE) } })).to.eql(clean);
    });
  }

  it("has kube-burner's defaults, and takes a key without a value as not set", async () => {
    const { jobs, global } = await load(
      'global: {gc: }\njobs: [{name: a, qps: 0}, {name: b, jobType: delete, jobIterations: 9, executionMode: parallel}, {name: c, jobType: patch}]',
    );
    expect(jobs[0]).to.include({
      qps: 5,
      burst: 10,
      jobIterations: 1,
      cleanup: true,
      maxWaitTimeout: 4 * 3_600_000,
      preLoadPeriod: 600_000,
    });
    expect(jobs[1]).to.include({ jobIterations: 1, executionMode: 'sequential', waitWhenFinished: false });
    expect([jobs[2].executionMode, global.requestTimeout, global.gc]).to.eql(['parallel', 60_000, undefined]);
  });

  it('keeps text as it was written, and floats as floats', async () => {
    const config =
      'jobs: [{name: a, namespaceLabels: {v: 1.10, on: yes, none: }, objects: [{objectTemplate: t.yml, inputVars: {word: 2.0}}]}]';
    const files = { 't.yml': TEMPLATE.replace('{{.word}}', '{{printf "%.1f" .word}}') };
    expect((await load(config, { files })).jobs[0].namespaceLabels).to.eql({ v: '1.10', on: 'yes', none: '' });
    expect((await objectsOf(config, { files }))[0].data.text).to.equal('2.0\ntwo\n');
  });

  it('applies --set after rendering, and draws the same lots for the same uuid', async () => {
    const config = 'jobs: [{name: "{{.NAME}}-{{.UUID}}", qps: {{randInt 1 1000000}}}]';
    const options = {
      vars: { NAME: 'x' },
      set: ['jobs.0.burst=9', 'global.gc=true', 'jobs[0].namespaceLabels.a\\.b/c=007x'],
    };
    const [first, second] = [await load(config, options), await load(config, options)];
    expect(first.jobs[0]).to.deep.include({
      name: 'x-u',
      burst: 9,
      namespaceLabels: { 'a.b/c': '007x' },
      qps: second.jobs[0].qps,
    });
    expect(first.global.gc).to.equal(true);
  });

  it('calls functionTemplates from object templates', async () => {
    const files = {
      'f.tpl': '{{define "twice"}}{{.}}{{.}}{{end}}',
      't.yml': TEMPLATE.replace('{{.word}}', '{{template "twice" .word}}'),
    };
    expect((await objectsOf(`global: {functionTemplates: [f.tpl]}\n${CLEAN}`, { files }))[0].data.text).to.equal(
      'grüßgrüß\ntwo\n',
    );
  });

  it("takes kube-burner 1.9's top-level indexers, and warns of the functions of 0.17", async () => {
    const config = `indexers: [{type: local, metricsDirectory: out}]\njobs: [{name: a, qps: {{ randInteger 7 1 }} }]`;
    const plan = await load(config);
    expect(plan.config.metricsEndpoints).to.eql([{ indexer: { type: 'local', metricsDirectory: 'out' } }]);
    expect(plan.jobs[0].qps).to.equal(7);
    expect(plan.warnings.join()).to.include('metricsEndpoints[].indexer').and.include('use randInt');
  });

  it("names a measurement that is OpenShift's own, which only rendering can do without", async () => {
    const config = 'global: {measurements: [{name: cudnLatency}]}\njobs: [{name: a}]';
    expect(await refusal(config)).to.include("cfg.yml:1: global.measurements[0].name: cudnLatency is OpenShift's own");
    expect((await load(config, { measuresNothing: true })).warnings).to.have.length(1);
  });

  it("maps each older spelling to today's, with a warning", async () => {
    const { config, jobs, warnings } = await load(`global:
  writeToFile: true
  gcTimeout: 5m
  indexerConfig: {enabled: true, type: elastic, esServers: [http://localhost:1], defaultIndex: i}
metricsEndpoints: [{prometheusURL: http://localhost:2}]
jobs:
- name: a
  jobPause: 1500
  churn: true
  churnPercent: 30
  churnDeletionStrategy: gvr
  preloadNodeLabels: {a: b}
  waitFor: [Deployments]
  objects:
  - {objectTemplate: pod.yml, waitOptions: {forCondition: Up, customStatusPath: ".conditions[].type", labelSelector: {kube-burner-job: a}}}
`);
    expect(config.metricsEndpoints).to.eql([
      { endpoint: 'http://localhost:2' },
      { indexer: { type: 'local', metricsDirectory: 'collected-metrics' } },
      { indexer: { type: 'elastic', esServers: ['http://localhost:1'], defaultIndex: 'i' } },
    ]);
    expect(jobs[0]).to.deep.include({ jobPause: 1500, preLoadNodeLabels: { a: 'b' } });
    expect(jobs[0].churnConfig).to.include({
      cycles: 100,
      percent: 30,
      duration: 3_600_000,
      delay: 300_000,
      deletionStrategy: 'gvr',
    });
    expect(jobs[0].objects[0].waitOptions).to.eql({
      labelSelector: { 'kube-burner.io/job': 'a' },
      customStatusPaths: [{ key: '.conditions[].type', value: 'Up' }],
    });
    const old = [
      'writeToFile',
      'indexerConfig',
      'prometheusURL',
      'jobPause',
      'churn',
      'churnPercent',
      'churnDeletionStrategy',
      'preloadNodeLabels',
      'waitFor',
      'forCondition',
      'customStatusPath',
      'kube-burner-job',
    ];
    expect(warnings.map((warning) => /cfg.yml:\d+: \S*?([\w-]+):/.exec(warning)[1])).to.have.members(old);
  });

  const bomb = [
    'a: &a0 [x, x, x, x, x, x, x, x, x]',
    ...Array.from({ length: 12 }, (_, n) => `a${n}: &a${n + 1} [${`*a${n}, `.repeat(9)}]`),
  ].join('\n');
  const faults = [
    [
      '{{ if false }}\n\n\n{{ end }}\njobs:\n- name: a\n  jobIteration: 1',
      'cfg.yml:7: jobs[0].jobIteration: unknown key; did you mean jobIterations?',
    ],
    ['jobs:\n- name: a\n  qps: fast', 'cfg.yml:3: jobs[0].qps: must be number'],
    ['jobs:\n- name: a\n  jobPause: 5 min', 'cfg.yml:3: jobs[0].jobPause: not a duration'],
    ['jobs:\n- name: A_b', 'cfg.yml:2: jobs[0].name: must be lower-case'],
    ['jobs:\n- name: a\n  jobType: crate', 'cfg.yml:3: jobs[0].jobType: must be one of create, delete'],
    ['jobs:\n- name: a\n  name: b', 'cfg.yml:3: the key name is there twice'],
    ['jobs:\n- name: a\n qps: 1', 'cfg.yml:3: not valid YAML'],
    ['jobs: []\n---\njobs: []', 'cfg.yml:3: a second YAML document'],
    ['jobs:\n- name: {{ .NOT_SET_ANYWHERE }}', 'cfg.yml:2: map has no entry for key "NOT_SET_ANYWHERE"'],
    [
      'jobs:\n- name: a\n  objects:\n  - objectTemplate: none.yml',
      'cfg.yml:4: jobs[0].objects[0].objectTemplate: none.yml: no such file',
    ],
    [
      'jobs:\n- name: a\n  jobType: delete\n  objects: [{kind: Pod, labelSelector: {}}]',
      'cfg.yml:4: jobs[0].objects[0]: labelSelector is required',
    ],
    [
      'jobs:\n- name: a\n  jobType: read\n  objects: [{kind: Pod, labelSelector: {a: "b,c"}}]',
      'labelSelector.a: not a valid label value',
    ],
    ['global: {waitWhenFinished: true}\njobs: [{name: a, gc: true}]', 'cfg.yml:2: jobs[0].gc: cannot be set together'],
    ['jobs: [{name: a, incrementalLoad: {totalIterations: 1000000000}}]', 'more than the limit of 1000 steps'],
    ['apiVersion: burner-operator.io/v1alpha1\nkind: BurnerJob', 'cfg.yml:2: kind: this is a BurnerJob for kubectl'],
    ['', 'not a kube-burner config'],
    [Buffer.from('jobs:\n- name: caf\xe9', 'latin1'), 'cfg.yml:2: not valid UTF-8'],
    [bomb, 'more than the limit of 250000 values'],
    ['a: &a [*a]', 'nested deeper than the limit of 100'],
    [`a: ${'['.repeat(100_000)}`, 'nested deeper than the limit of 100'],
    [`${'- '.repeat(150)}a`, 'nested deeper than the limit of 100'],
    [`# ${'x'.repeat(2 * 1024 * 1024)}`, 'larger than the limit of 1 MiB'],
    ['x'.repeat(5 * 1024 * 1024), 'larger than the limit of 4 MiB'],
  ];
  for (const [config, message] of faults) {
    it(`refuses with "${message}"`, async () => expect(await refusal(config)).to.include(message));
  }

  it('names a file of shell variables that is given as user data', async () => {
    const failure = await failureOf(readMap('vars', localAccess({ files: { vars: 'export QPS=5\nGC=false' } })));
    expect(failure.message).to.include('vars: this is a file of shell variables');
  });

  it('refuses a --set that points nowhere', async () => {
    expect(await refusal('jobs: [{name: a}]', { set: ['jobs.5.qps=1'] })).to.equal(
      '--set jobs.5.qps: jobs is a list of 1, counted from 0',
    );
    expect(await refusal('jobs: [{name: a}]', { set: ['__proto__.polluted=1'] })).to.include('unknown key');
    expect({}.polluted).to.equal(undefined);
  });
});
