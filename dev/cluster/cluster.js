import { randomUUID } from 'node:crypto';
import { readFileSync, rmSync } from 'node:fs';
import { request } from 'node:https';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { eventually } from '../processes/eventually.js';
import { freePort } from '../processes/free-port.js';
import { output, temporaryDirectory } from '../processes/processes.js';
import { bin, ControlPlane } from './control-plane.js';
import { kwokFlags, simulatedNode, simulatedStorageClass } from './simulated-nodes.js';

class Cluster {
  #plane;

  constructor(plane) {
    this.#plane = plane;
    this.directory = plane.directory;
    this.server = plane.server;
    this.token = plane.token;
    this.etcd = plane.apiServerFlags['etcd-servers'];
    /** Signs the serving certificate, and the API server trusts client certificates that it issues. */
    this.authority = plane.authority;
    this.kubeconfig = this.writeKubeconfig({ token: this.token });
  }

  /** A kubeconfig file for this cluster with the given `user` entry, and any further `cluster` and `context` fields. */
  writeKubeconfig(user, cluster = {}, context = {}) {
    const ca = readFileSync(this.authority.cert, 'base64');
    return this.#plane.write(`kubeconfig-${randomUUID().slice(0, 8)}`, {
      apiVersion: 'v1',
      kind: 'Config',
      'current-context': 'local',
      clusters: [{ name: 'local', cluster: { server: this.server, 'certificate-authority-data': ca, ...cluster } }],
      users: [{ name: 'local', user }],
      contexts: [{ name: 'local', context: { cluster: 'local', user: 'local', ...context } }],
    });
  }

  /** A kubeconfig file with a token of an existing service account, whose namespace is its default. */
  async kubeconfigFor({ namespace, name }) {
    const path = `/api/v1/namespaces/${namespace}/serviceaccounts/${name}/token`;
    const { status } = await this.request('POST', path, { spec: { expirationSeconds: 7 * 86_400 } });
    return this.writeKubeconfig({ token: status.token }, {}, { namespace });
  }

  /** Real kubectl, as admin by default. Gives its output; a failure throws with `code` and `stderr`. */
  kubectl(args, { kubeconfig = this.kubeconfig, ...options } = {}) {
    const env = {
      KUBECONFIG: kubeconfig,
      KUBECACHEDIR: join(this.directory, 'kubectl'),
      NO_PROXY: '*',
      ...options.env,
    };
    return output(bin.kubectl, args, { ...options, env });
  }

  /** `kubectl apply` of an object, a list of them, or YAML text. */
  apply(objects, options) {
    const list = { apiVersion: 'v1', kind: 'List', items: [objects].flat() };
    const input = typeof objects === 'string' ? objects : JSON.stringify(list);
    return this.kubectl(['apply', '-f', '-'], { ...options, input });
  }

  /** `kubectl get ...args`, parsed: `get('pod', 'web', '-n', 'shop')`. */
  async get(...args) {
    return JSON.parse(await this.kubectl(['get', ...args, '-o', 'json']));
  }

  /** One API call as admin, far cheaper than kubectl for polling. PATCH is a merge patch. A failure throws with `status`. */
  async request(method, path, body, server = this.server) {
    const contentType = method === 'PATCH' ? 'application/merge-patch+json' : 'application/json';
    const headers = { authorization: `Bearer ${this.token}`, 'content-type': contentType };
    this.ca ??= readFileSync(this.authority.cert);
    const response = await new Promise((resolve, reject) => {
      const call = request(server + path, { method, headers, ca: this.ca }, resolve).on('error', reject);
      const payload = JSON.stringify(body) ?? '';
      call.setHeader('content-length', Buffer.byteLength(payload)).end(payload);
    });
    const [status, reply] = [response.statusCode, await text(response)];
    if (status >= 300) throw Object.assign(new Error(`${method} ${path}: ${status} ${reply}`), { status });
    return response.headers['content-type']?.includes('json') ? JSON.parse(reply) : reply;
  }

  /** Waits for `check`, but not for a cluster one of whose processes has died. */
  async until(check) {
    await eventually(() => this.#plane.crash() ?? check(), { timeout: 110_000 });
    if (this.#plane.crash()) throw new Error(this.#plane.crash());
  }

  /** Kills the API server, awaits `whileDown`, and resolves once a new one is ready on the same port. */
  async restartApiServer(whileDown) {
    await this.#plane.halt('kube-apiserver');
    await whileDown?.();
    this.#plane.launch('kube-apiserver', this.#plane.apiServerFlags);
    await this.until(() => this.request('GET', '/readyz'));
  }

  /** Starts one more API server on the same etcd, with some flags changed. Gives its `server`, `restart` and `stop`. */
  async addApiServer(changedFlags) {
    const port = await freePort();
    const [name, server] = [`kube-apiserver-${port}`, this.server.replace(/\d+$/, port)];
    const stop = () => this.#plane.halt(name);
    const restart = async () => {
      await stop();
      this.#plane.launch(
        name,
        { ...this.#plane.apiServerFlags, 'secure-port': port, ...changedFlags },
        'kube-apiserver',
      );
      await this.until(() => this.request('GET', '/readyz', undefined, server));
    };
    await restart();
    return { server, restart, stop };
  }

  /** `limits` are the `qps` and `burst` of its client. */
  async restartScheduler(limits) {
    await this.#plane.halt('kube-scheduler');
    this.#plane.startScheduler(this.kubeconfig, limits);
  }

  /** Stops a program, such as `etcd`, where it is, awaits `whileFrozen`, and lets it go on. */
  async freeze(program, whileFrozen) {
    this.#plane.signal(program, 'SIGSTOP');
    await whileFrozen().finally(() => this.#plane.signal(program, 'SIGCONT'));
  }

  async stop() {
    await this.#plane.haltAll();
    rmSync(this.directory, { recursive: true, force: true });
  }
}

async function addSimulatedNodes(cluster, plane, count) {
  plane.launch('kwok', kwokFlags(cluster.kubeconfig));
  await cluster.request('POST', '/apis/storage.k8s.io/v1/storageclasses', simulatedStorageClass);
  for (let index = 0; index < count; index++) {
    await cluster.request('POST', '/api/v1/nodes', simulatedNode(`node-${index}`));
  }
  // The not-ready taint goes once the controller manager has seen the node Ready.
  await cluster.until(async () =>
    (await cluster.request('GET', '/api/v1/nodes')).items.every(({ spec }) => !spec.taints),
  );
}

/**
 * Real etcd, kube-apiserver, kube-controller-manager and kube-scheduler with RBAC, and `nodes` simulated nodes.
 * `controllers: false` starts only etcd and the API server. `apiServerFlags` is `{flag: value}`.
 */
export async function startCluster({ nodes = 3, controllers = true, address = '127.0.0.1', apiServerFlags } = {}) {
  const plane = new ControlPlane(temporaryDirectory('cluster'));
  try {
    await plane.startStorageAndApi(address, apiServerFlags);
    const cluster = new Cluster(plane);
    await cluster.until(() => cluster.request('GET', '/readyz'));
    await cluster.until(() => cluster.request('GET', '/api/v1/namespaces/default'));
    if (!controllers) return cluster;
    plane.startControllers(cluster.kubeconfig);
    if (nodes > 0) await addSimulatedNodes(cluster, plane, nodes);
    await cluster.until(() => cluster.request('GET', '/api/v1/namespaces/default/serviceaccounts/default'));
    return cluster;
  } catch (error) {
    await plane.haltAll();
    throw error;
  }
}

let shared;

/** One cluster for all the tests of this process. Do not stop or restart it; it ends with the process. */
export const sharedCluster = () => (shared ??= startCluster());
