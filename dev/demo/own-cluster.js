// The demo's stage with --kubeconfig. All that it makes is in one new namespace, but for CRDs that the cluster lacks.
import { randomUUID } from 'node:crypto';
import { createInterface } from 'node:readline';
import { hasStatus, KubeClient } from '#src/kube/client.js';
import { loadConnection } from '#src/kube/connection.js';
import { readKubeconfig } from '#src/kube/kubeconfig-file.js';
import { spawnOperator } from '../cluster/operator.js';
import { manifestsIn } from '../cluster/shipped.js';
import { eventually } from '../processes/eventually.js';
import { temporaryDirectory } from '../processes/processes.js';
import { example, pathOf } from './examples.js';

const CRDS = '/apis/apiextensions.k8s.io/v1/customresourcedefinitions';
const RBAC = 'rbac.authorization.k8s.io';
const RUNNER = 'burner-runner';
const OPERATOR_ANSWERS_MS = 5000;
const DELETION = { timeout: 300_000, interval: 500 };

class OwnCluster {
  namespace = `burner-demo-${randomUUID().slice(0, 5)}`;
  /** `{path, uid, crd}` of each cluster-wide object that the demo created. */
  #made = [];

  constructor(client, { kubeconfig, context }, missingCrds) {
    Object.assign(this, { client, kubeconfig, missingCrds });
    this.contextFlags = context ? ['--kube-context', context] : [];
    this.clusterFlags = ['--kubeconfig', kubeconfig, ...this.contextFlags];
  }

  get plan() {
    const [{ jobIterations, qps, objects }] = example('burner-job').spec.jobs;
    return [
      ...this.missingCrds.map(({ metadata }) => `the CRD ${metadata.name}`),
      `the namespace ${this.namespace}, with an account ${RUNNER} that has rights only there`,
      'in it, a Measurement, an EventSink and a BurnerJob',
      `in it, ${jobIterations} pods of ${objects[0].inputVars.image}, ${qps} a second`,
    ];
  }

  async setUp() {
    const { client, namespace } = this;
    for (const crd of this.missingCrds) await this.#make(CRDS, crd, crd);
    await this.#make('/api/v1/namespaces', { metadata: { name: namespace } });
    await this.#addRunnerAccount();
    for (const kind of ['BurnerJob', 'Measurement', 'EventSink'])
      await eventually(() => client.get(pathOf(namespace, kind)));
    if (this.missingCrds.length === 0 && (await this.#isServed())) {
      return console.log('An operator serves this cluster already. The demo uses it, and leaves out the EventSink.');
    }
    console.log(`Starting an operator on this machine, for the namespace ${namespace} only.`);
    const args = ['--watch-namespace', namespace, '--data-dir', temporaryDirectory('operator'), ...this.contextFlags];
    this.operator = await spawnOperator(this.kubeconfig, { args });
  }

  adapt(job) {
    job.spec.jobs[0].namespace = this.namespace;
  }

  closingWords(keep) {
    return keep ? `All of it stays in the namespace ${this.namespace} until Ctrl-C.` : 'That was the demo.';
  }

  async tearDown() {
    try {
      if (this.#made.length > 0) console.log('Removing what the demo made.');
      if (this.#made.some(({ crd }) => !crd)) await this.#removeBurnerJob();
      await this.operator?.stop();
      for (; this.#made.length > 0; this.#made.pop()) await this.#remove(this.#made.at(-1));
    } catch (error) {
      console.error(`${error.message}\nStill there:\n${this.#made.map(({ path }) => `  ${path}`).join('\n')}`);
      process.exitCode = 1;
      await this.operator?.stop();
    }
    this.client.close();
  }

  async #make(collection, object, crd) {
    const { metadata } = await this.client.create(collection, object);
    this.#made.push({ path: `${collection}/${metadata.name}`, uid: metadata.uid, crd });
  }

  /** The rules of the shipped role, confined to the namespace. */
  async #addRunnerAccount() {
    const { client, namespace } = this;
    const isRole = ({ kind, metadata }) => kind === 'ClusterRole' && metadata.name === RUNNER;
    const rules = manifestsIn('deploy/operator.yaml')
      .find(isRole)
      .rules.filter(({ resources }) => resources);
    const [metadata, inNamespace] = [{ name: RUNNER }, `/apis/${RBAC}/v1/namespaces/${namespace}`];
    await client.create(`/api/v1/namespaces/${namespace}/serviceaccounts`, { metadata });
    await client.create(`${inNamespace}/roles`, { metadata, rules });
    await client.create(`${inNamespace}/rolebindings`, {
      metadata,
      roleRef: { apiGroup: RBAC, kind: 'Role', name: RUNNER },
      subjects: [{ kind: 'ServiceAccount', name: RUNNER, namespace }],
    });
  }

  /** An operator may run anywhere, and need hold no Lease. So this asks whether one answers. */
  async #isServed() {
    const probe = { ...example('measurement'), metadata: { name: 'is-anyone-there' } };
    const path = pathOf(this.namespace, probe.kind, probe.metadata.name);
    await this.client.create(pathOf(this.namespace, probe.kind), probe);
    const isAnswered = async () => (await this.client.get(path)).status.observedGeneration > 0;
    const answered = await eventually(isAnswered, { timeout: OPERATOR_ANSWERS_MS }).catch(() => false);
    await this.client.delete(path);
    return answered;
  }

  /** Its pods go with the namespace, so its finalizer has nothing to do, and must not wait for an operator that died. */
  async #removeBurnerJob() {
    const path = pathOf(this.namespace, 'BurnerJob', example('burner-job').metadata.name);
    if (!(await this.client.delete(path))) return;
    await this.client.patch(path, { metadata: { finalizers: null } }).catch((error) => {
      if (!hasStatus(error, 404)) throw error;
    });
  }

  async #remove({ path, uid, crd }) {
    const { client } = this;
    if (crd) {
      const { items } =
        (await client.getOrUndefined(`/apis/${crd.spec.group}/v1alpha1/${crd.spec.names.plural}`)) ?? {};
      if (items?.length) return console.log(`The CRD ${crd.metadata.name} stays: others have begun to use it.`);
    }
    await client.delete(path, { body: { preconditions: { uid } } });
    await eventually(async () => {
      if (await client.getOrUndefined(path)) throw new Error(`${path} has not gone.`);
    }, DELETION);
  }
}

async function agrees() {
  process.stdout.write('Go on? [y/N] ');
  for await (const line of createInterface({ input: process.stdin, terminal: false })) {
    process.stdin.destroy();
    return /^y(es)?$/i.test(line.trim());
  }
  return false;
}

/** Reads the cluster, shows what the demo would make there, and asks. It changes nothing yet. */
export async function ownCluster(flags) {
  const connection = await loadConnection(flags);
  const context = flags.context ?? (await readKubeconfig(flags.kubeconfig)).content['current-context'];
  console.log(`Context ${context} of ${flags.kubeconfig}: ${connection.server}`);
  const client = new KubeClient(connection);
  try {
    const missing = [];
    for (const crd of ['burnerjobs', 'measurements', 'eventsinks'].flatMap((name) =>
      manifestsIn(`crds/${name}.yaml`),
    )) {
      if (!(await client.getOrUndefined(`${CRDS}/${crd.metadata.name}`))) missing.push(crd);
    }
    const stage = new OwnCluster(client, flags, missing);
    console.log(
      `The demo will create, and remove again at its end:\n${stage.plan.map((each) => `  ${each}`).join('\n')}`,
    );
    if (!flags.yes && !(await agrees())) throw new Error('Nothing was changed. In a script, pass --yes.');
    return stage;
  } catch (error) {
    client.close();
    throw error;
  }
}
