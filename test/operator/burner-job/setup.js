import { eventually } from '../../../dev/processes/eventually.js';
import { runnerNamespace } from '../../tools/operator.js';
import { TEMPLATES, uniqueName } from '../../tools/workloads.js';

const API_VERSION = 'burner-operator.io/v1alpha1';

/** A BurnerJob in a cluster, as a test handles it. */
export class Handle {
  constructor(cluster, namespace, name = uniqueName('bj')) {
    Object.assign(this, { cluster, namespace, name });
    this.path = `/apis/${API_VERSION}/namespaces/${namespace}/burnerjobs/${name}`;
  }

  manifest(spec) {
    const metadata = { name: this.name, namespace: this.namespace };
    return {
      apiVersion: API_VERSION,
      kind: 'BurnerJob',
      metadata,
      spec: spec.workload ? spec : { ...spec, files: { ...TEMPLATES, ...spec.files } },
    };
  }

  async create(spec) {
    await this.cluster.request('POST', this.path.replace(/\/[^/]+$/, ''), this.manifest(spec));
    return this;
  }

  get = () => this.cluster.request('GET', this.path);
  patch = (body) => this.cluster.request('PATCH', this.path, body);
  rerun = (value = uniqueName()) => this.patch({ metadata: { annotations: { 'burner-operator.io/run': value } } });

  /** The status, once it is that of the present spec and `holds`. A status that ends otherwise is shown. */
  until(holds, options) {
    return eventually(
      async () => {
        const { metadata, status } = await this.get();
        const isCurrent =
          status.observedGeneration === metadata.generation &&
          status.lastHandledRun === metadata.annotations?.['burner-operator.io/run'];
        if (isCurrent && holds(status)) return status;
        throw new Error(`Not yet ${holds}: ${JSON.stringify(status)}`);
      },
      { timeout: 100_000, ...options },
    );
  }

  finished = (options) => this.until(({ endTime }) => endTime, options);

  async succeeded(options) {
    const status = await this.finished(options);
    if (status.phase !== 'Succeeded') throw new Error(`The BurnerJob failed: ${JSON.stringify(status.problems)}`);
    return status;
  }

  async delete() {
    await this.cluster.request('DELETE', this.path);
    await this.gone();
  }

  gone = () =>
    eventually(() =>
      this.get().then(
        () => false,
        (error) => error.status === 404,
      ),
    );

  async events() {
    const query = `fieldSelector=involvedObject.name%3D${this.name}`;
    return (await this.cluster.request('GET', `/api/v1/namespaces/${this.namespace}/events?${query}`)).items;
  }
}

/** A new namespace whose account has `rules`, and a function that creates BurnerJobs in it. */
export async function workplace(cluster, rules, options) {
  const namespace = await runnerNamespace(cluster, uniqueName('home'), rules, options);
  return { namespace, start: (spec) => new Handle(cluster, namespace).create(spec) };
}

export const conditionsOf = ({ conditions }) =>
  Object.fromEntries(conditions.map(({ type, status, reason }) => [type, `${status} ${reason}`]));
