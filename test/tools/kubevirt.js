import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:https';
import { json } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { installKind } from './custom-kind.js';
import { eventually } from '../../dev/processes/eventually.js';

// Minimal CRDs, and a stand-in for KubeVirt's controllers and its subresource API, which the real API server
// reaches as an aggregated API. Routes and fields are those of virt-api's source.

const GROUP = 'subresources.kubevirt.io';
const ADD_VOLUME = ['name', 'disk', 'volumeSource'];
const FIELDS = {
  virtualmachines: {
    start: ['paused'],
    stop: ['gracePeriod'],
    restart: ['gracePeriodSeconds'],
    addvolume: ADD_VOLUME,
    removevolume: ['name'],
  },
  virtualmachineinstances: { pause: [], unpause: [], addvolume: ADD_VOLUME, removevolume: ['name'] },
};
const KINDS = [
  ['kubevirt.io/v1', 'VirtualMachine'],
  ['kubevirt.io/v1', 'VirtualMachineInstance'],
  ['kubevirt.io/v1', 'VirtualMachineInstanceMigration'],
  ['cdi.kubevirt.io/v1beta1', 'DataVolume'],
  ['snapshot.storage.k8s.io/v1', 'VolumeSnapshot'],
  ['snapshot.kubevirt.io/v1beta1', 'VirtualMachineSnapshot'],
];
/** An operation takes effect a moment after it was accepted, so a client that does not wait is found out. */
const EFFECT_MS = 150;

const holds = (type, status = 'True', reason) => ({
  type,
  status,
  reason,
  lastTransitionTime: new Date().toISOString(),
});
const OFF = [holds('Ready', 'False', 'VMINotExists')];

class StandIn {
  /** `{resource, name, operation, body, state}` of each call; `state` is the machine's when the call came. */
  calls = [];
  /** Makes migrations fail: `scheduling` before the instance knows of them, `transfer` after. */
  migrationsFailAt;
  #states = new Map();
  #running = true;

  constructor(cluster) {
    this.cluster = cluster;
  }

  async start() {
    for (const [apiVersion, kind] of KINDS) await installKind(this.cluster, apiVersion, kind);
    const issued = await this.cluster.authority.issue({ user: 'kubevirt', hosts: ['127.0.0.1'] });
    const tls = { cert: readFileSync(issued.cert), key: readFileSync(issued.key) };
    this.server = createServer(tls, (request, response) => this.#serve(request, response)).listen(0, '127.0.0.1');
    await once(this.server, 'listening');
    const service = { name: 'virt-api', namespace: 'default', port: this.server.address().port };
    const spec = {
      group: GROUP,
      version: 'v1',
      service,
      insecureSkipTLSVerify: true,
      groupPriorityMinimum: 1000,
      versionPriority: 1,
    };
    await this.cluster.apply([
      {
        apiVersion: 'v1',
        kind: 'Service',
        metadata: { name: 'virt-api', namespace: 'default' },
        spec: { type: 'ExternalName', externalName: '127.0.0.1' },
      },
      { apiVersion: 'apiregistration.k8s.io/v1', kind: 'APIService', metadata: { name: `v1.${GROUP}` }, spec },
    ]);
    await eventually(() => this.cluster.request('GET', `/apis/${GROUP}/v1`));
    this.loop = this.#control();
  }

  async stop() {
    this.#running = false;
    await this.loop;
    await this.cluster.request('DELETE', `/apis/apiregistration.k8s.io/v1/apiservices/v1.${GROUP}`);
    this.server.closeAllConnections();
    this.server.close();
  }

  async #serve(request, response) {
    const answer = (status, body = {}) =>
      response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(body));
    const [path] = request.url.split('?');
    if (path === `/apis/${GROUP}/v1`)
      return answer(200, { kind: 'APIResourceList', apiVersion: 'v1', groupVersion: `${GROUP}/v1`, resources: [] });
    const [, namespace, resource, name, operation] =
      /^\/apis\/[^/]+\/v1\/namespaces\/([^/]+)\/(\w+)\/([^/]+)\/(\w+)$/.exec(path) ?? [];
    const fields = FIELDS[resource]?.[operation];
    if (!fields || request.method !== 'PUT') return answer(404);
    // These routes declare no type that they produce, so go-restful lets only a wildcard through.
    if (!(request.headers.accept ?? '*/*').split(',').some((type) => type.split(';')[0].trim() === '*/*'))
      return answer(406);
    const body = await json(request);
    if (Object.keys(body).some((field) => !fields.includes(field))) return answer(400);
    const vm = await this.cluster.request('GET', this.#path('virtualmachines', { namespace, name }));
    this.calls.push({ resource, name, operation, body, state: this.#states.get(vm.metadata.uid) });
    answer(202);
    await sleep(EFFECT_MS);
    if (operation === 'restart') await this.#put(vm, 'stopped');
    const next = {
      start: body.paused ? 'paused' : 'running',
      stop: 'stopped',
      restart: 'running',
      pause: 'paused',
      unpause: 'running',
    }[operation];
    if (next) await this.#put(vm, next);
  }

  #path = (plural, { namespace, name }) =>
    `/apis/kubevirt.io/v1/namespaces/${namespace}/${plural}${name ? `/${name}` : ''}`;

  /** What has been deleted meanwhile needs no more care, and a new kind answers 429 for a moment. */
  #call = (...args) =>
    this.cluster
      .request(...args)
      .catch((error) => ([403, 404, 409, 429].includes(error.status) ? undefined : Promise.reject(error)));

  async #put({ apiVersion, metadata, spec }, state) {
    const { namespace, name, uid } = metadata;
    const instance = this.#path('virtualmachineinstances', metadata);
    const conditions = { running: [holds('Ready')], paused: [holds('Ready', 'False'), holds('Paused')], stopped: OFF }[
      state
    ];
    if (state === 'stopped') await this.#call('DELETE', instance);
    else {
      const own = {
        name,
        labels: spec.template.metadata?.labels,
        ownerReferences: [{ apiVersion, kind: 'VirtualMachine', name, uid }],
      };
      await this.#call('POST', this.#path('virtualmachineinstances', { namespace }), {
        apiVersion,
        kind: 'VirtualMachineInstance',
        metadata: own,
      });
    }
    this.#states.set(uid, state);
    if (state !== 'stopped')
      await this.#call('PATCH', `${instance}/status`, { status: { phase: 'Running', conditions } });
    await this.#call('PATCH', `${this.#path('virtualmachines', metadata)}/status`, { status: { conditions } });
  }

  #endMigration = (metadata, status) =>
    this.#call('PATCH', `${this.#path('virtualmachineinstancemigrations', metadata)}/status`, { status });

  /** virt-controller then gives the reason only in an Event. */
  async #failEarly({ apiVersion, kind, metadata }) {
    const { namespace, name, uid } = metadata;
    await this.#call('POST', `/api/v1/namespaces/${namespace}/events`, {
      metadata: { name },
      involvedObject: { apiVersion, kind, namespace, name, uid },
      type: 'Warning',
      reason: 'FailedMigration',
      message: 'Migration failed because target pod shutdown during migration',
    });
    await this.#endMigration(metadata, { phase: 'Failed' });
  }

  async #settle(apiVersion, object) {
    const { kind, metadata, spec } = object;
    if (kind === 'VirtualMachine') return this.#put(object, spec.running === false ? 'stopped' : 'running');
    if (kind === 'VirtualMachineInstanceMigration') {
      this.calls.push({
        resource: 'migrations',
        name: spec.vmiName,
        operation: 'migrate',
        body: metadata.generateName,
      });
      if (this.migrationsFailAt === 'scheduling') return this.#failEarly(object);
      const failure = this.migrationsFailAt && { failed: true, failureReason: 'the guest writes too fast' };
      const migrationState = { migrationUid: metadata.uid, completed: true, ...failure };
      await this.#call(
        'PATCH',
        `${this.#path('virtualmachineinstances', { ...metadata, name: spec.vmiName })}/status`,
        { status: { migrationState } },
      );
      if (failure) return this.#endMigration(metadata, { phase: 'Failed', migrationState });
    }
    const status = {
      phase: 'Succeeded',
      readyToUse: true,
      conditions: ['Bound', 'Running', 'Ready'].map((type) => holds(type)),
    };
    await this.#call(
      'PATCH',
      `/apis/${apiVersion}/namespaces/${metadata.namespace}/${kind.toLowerCase()}s/${metadata.name}/status`,
      { status },
    );
  }

  async #control() {
    while (this.#running) {
      await sleep(200);
      for (const [apiVersion, kind] of KINDS.filter(([, each]) => each !== 'VirtualMachineInstance')) {
        const { items = [] } = (await this.#call('GET', `/apis/${apiVersion}/${kind.toLowerCase()}s`)) ?? {};
        for (const object of items.filter(({ status }) => !status)) await this.#settle(apiVersion, object);
      }
    }
  }
}

export async function startKubeVirt(cluster) {
  const standIn = new StandIn(cluster);
  await standIn.start();
  return standIn;
}
