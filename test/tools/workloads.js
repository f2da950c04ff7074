import { randomUUID } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { stringify } from 'yaml';
import { spawnBurner } from '../../dev/processes/burner.js';
import { temporaryDirectory } from '../../dev/processes/processes.js';

export const uniqueName = (prefix = 'test') => `${prefix}-${randomUUID().slice(0, 8)}`;

const named = (apiVersion, kind, name = 'o-{{.Iteration}}-{{.Replica}}') =>
  `apiVersion: ${apiVersion}\nkind: ${kind}\nmetadata:\n  name: ${name}\n`;
const CONTAINERS = 'containers: [{name: main, image: pause}]';
const PODS_OF_SET = `selector: {matchLabels: {app: "s-{{.Iteration}}"}}
  template: {metadata: {labels: {app: "s-{{.Iteration}}"}}, spec: {${CONTAINERS}}}`;

export const TEMPLATES = {
  'configmap.yml': `${named('v1', 'ConfigMap')}data: {iteration: "{{.Iteration}}"}\n`,
  'secret.yml': named('v1', 'Secret'),
  'clusterrole.yml': named('rbac.authorization.k8s.io/v1', 'ClusterRole', '{{.JobName}}-{{.Iteration}}'),
  'pod.yml': `${named('v1', 'Pod')}spec: {${CONTAINERS}}\n`,
  'unschedulable.yml': `${named('v1', 'Pod', 'stuck-{{.Iteration}}')}spec: {nodeSelector: {no: such}, ${CONTAINERS}}\n`,
  'deployment.yml': `${named('apps/v1', 'Deployment')}spec:
  replicas: {{ get . "pods" | default "1" }}
  selector: {matchLabels: {app: "a-{{.Iteration}}-{{.Replica}}"}}
  template:
    metadata: {labels: {app: "a-{{.Iteration}}-{{.Replica}}"}}
    spec: {${CONTAINERS}}
`,
  'statefulset.yml': `${named('apps/v1', 'StatefulSet')}spec:
  replicas: 2
  ${PODS_OF_SET}
`,
  'daemonset.yml': `${named('apps/v1', 'DaemonSet')}spec:\n  ${PODS_OF_SET}\n`,
  'job.yml': `${named('batch/v1', 'Job')}spec: {template: {spec: {restartPolicy: Never, ${CONTAINERS}}}}\n`,
  'generated.yml': 'apiVersion: v1\nkind: ConfigMap\nmetadata: {generateName: generated-}\n',
  'random.yml': 'apiVersion: v1\nkind: ConfigMap\nmetadata: {name: "r-{{ randAlphaNum 12 | lower }}"}\n',
};

/** A quick create job in one namespace of its own name. `objects` may be template names. */
export function createJob(objects, settings = {}) {
  const name = settings.name ?? uniqueName();
  const entries = [objects].flat().map((each) => (typeof each === 'string' ? { objectTemplate: each } : each));
  return {
    name,
    namespace: name,
    namespacedIterations: false,
    qps: 200,
    burst: 50,
    preLoadImages: false,
    objects: entries,
    ...settings,
  };
}

export const trafficJob = (requests, settings) => ({
  name: uniqueName(),
  jobType: 'traffic',
  duration: '500ms',
  qps: 40,
  requests,
  ...settings,
});

/** Writes cfg.yml and the files into a new directory. */
export function workloadDirectory(config, files = {}) {
  const directory = temporaryDirectory('workload');
  const text = typeof config === 'string' || Buffer.isBuffer(config) ? config : stringify(config, { version: '1.1' });
  for (const [path, content] of Object.entries({ ...TEMPLATES, ...files, 'cfg.yml': text })) {
    mkdirSync(dirname(join(directory, path)), { recursive: true });
    writeFileSync(join(directory, path), content);
  }
  return directory;
}

/** Starts `burner init`. Its `finished` gives the process's outcome, and the run's `result` if it got that far. */
export function startInit({ kubeconfig }, config, { files, args = [], env } = {}) {
  const cwd = workloadDirectory(config, files);
  const child = spawnBurner(['init', '-c', 'cfg.yml', '--kubeconfig', kubeconfig, '--report', 'run.json', ...args], {
    cwd,
    env,
  });
  const report = join(cwd, 'run.json');
  child.finished = child.exited.then((outcome) => ({
    ...outcome,
    cwd,
    result: existsSync(report) ? JSON.parse(readFileSync(report, 'utf8')).result : undefined,
  }));
  return child;
}

export const init = (...args) => startInit(...args).finished;

/** As `init`, for a run that must pass. */
export async function passing(...args) {
  const outcome = await init(...args);
  if (outcome.code !== 0) throw new Error(`burner init exited with ${outcome.code}:\n${outcome.stderr}`);
  return outcome;
}

const GROUPS = {
  deployments: 'apis/apps/v1',
  statefulsets: 'apis/apps/v1',
  daemonsets: 'apis/apps/v1',
  jobs: 'apis/batch/v1',
  clusterroles: 'apis/rbac.authorization.k8s.io/v1',
};

export async function labelled(cluster, plural, labelSelector) {
  const path = `/${GROUPS[plural] ?? 'api/v1'}/${plural}?labelSelector=${encodeURIComponent(labelSelector)}`;
  return (await cluster.request('GET', path)).items;
}

export const madeBy = (cluster, plural, { name }) => labelled(cluster, plural, `kube-burner.io/job=${name}`);

export const namesOf = (objects) =>
  objects.map(({ metadata: { namespace, name } }) => (namespace ? `${namespace}/${name}` : name)).sort();
