import { setTimeout as sleep } from 'node:timers/promises';
import { logTo } from '#src/api/log.js';
import { loadConnection } from '#src/kube/connection.js';
import { Observer } from '#src/measure/thread/observer.js';
import { localAccess } from '#src/workload/access.js';
import { newNamespace } from '../kube/setup.js';
import { eventually } from '../../dev/processes/eventually.js';

export const apiTime = (offsetMs = 0) => new Date(Date.now() + offsetMs).toISOString().replace(/\.\d+/, '');

export const conditions = (types, offsetMs) =>
  types.map((type) => ({ type, status: 'True', lastTransitionTime: apiTime(offsetMs) }));

export const quantile = (result, name) => result.quantiles.find(({ quantileName }) => quantileName === name);

/** A namespace, an observer, and objects whose status the test writes itself. */
export class Bench {
  lines = [];

  static async open(cluster, { kubeconfig = cluster.kubeconfig, impersonate } = {}) {
    const bench = new Bench();
    bench.cluster = cluster;
    bench.namespace = await newNamespace(cluster);
    bench.labels = { 'kube-burner.io/uuid': bench.namespace };
    // Its own name, since the pods of a node that has been missing for 40 s are all deleted at once.
    bench.node = `node-of-${bench.namespace}`;
    bench.pods = `/api/v1/namespaces/${bench.namespace}/pods`;
    bench.observer = Observer.start({
      connection: await loadConnection({ kubeconfig }),
      impersonate,
      uuid: bench.namespace,
      metadata: { team: 'perf' },
      access: localAccess(),
      log: logTo(() => {}),
      emitLine: (line) => bench.lines.push(JSON.parse(line)),
    });
    await eventually(() => cluster.request('GET', `/api/v1/namespaces/${bench.namespace}/serviceaccounts/default`));
    return bench;
  }

  measure(configs, options) {
    return this.observer.open({
      jobName: 'job',
      configs: [configs].flat(),
      labelSelector: `kube-burner.io/uuid=${this.namespace}`,
      namespaces: [this.namespace],
      ownerLabels: this.labels,
      ...options,
    });
  }

  create(path, name, { metadata, ...rest } = {}) {
    const labels = { ...this.labels, ...metadata?.labels };
    return this.cluster.request('POST', path, { metadata: { name, ...metadata, labels }, ...rest });
  }

  /** On a node that does not exist, so that nothing else writes its status. */
  createPod(name, { metadata, spec } = {}) {
    const base = { nodeName: this.node, containers: [{ name: 'main', image: 'registry.test/team/app:1' }] };
    return this.create(this.pods, name, { metadata, spec: { ...base, ...spec } });
  }

  setStatus(path, name, status) {
    return this.cluster.request('PATCH', `${path}/${name}/status`, { status });
  }

  makeReady(name, clockOffsetMs) {
    const types = ['PodScheduled', 'Initialized', 'ContainersReady', 'Ready'];
    return this.setStatus(this.pods, name, { phase: 'Running', conditions: conditions(types, clockOffsetMs) });
  }

  /** Gives the time from the answer to the create until the answer to the status write. */
  async podReadyAfter(name, delayMs, { clockOffsetMs, ...pod } = {}) {
    await this.createPod(name, pod);
    const created = performance.now();
    await sleep(delayMs);
    await this.makeReady(name, clockOffsetMs);
    return performance.now() - created;
  }

  deletePod(name) {
    return this.cluster.request('DELETE', `${this.pods}/${name}?gracePeriodSeconds=0`);
  }

  close() {
    return this.observer.close();
  }
}

/** Finishes the session: the first result, the problems, and the documents by metricName. */
export async function outcomeOf(session) {
  const { results, problems } = await session.finish();
  const documents = {};
  for await (const set of session.documents()) {
    for await (const batch of set.documents) (documents[set.metricName] ??= []).push(...batch);
  }
  await session.close();
  return { result: results[0], results, problems, documents };
}
