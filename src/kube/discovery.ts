import { Failure } from '../api/failure.js';
import { ApiError, type KubeClient } from './client.js';

export interface ApiResource {
  apiVersion: string;
  kind: string;
  plural: string;
  namespaced: boolean;
  verbs: string[];
}

const VERBS = ['create', 'delete', 'deletecollection', 'get', 'list', 'patch', 'update', 'watch'];

/** A resource that is known without asking the server. */
export const knownResource = (apiVersion: string, kind: string, plural: string, namespaced = true): ApiResource => ({
  apiVersion,
  kind,
  plural,
  namespaced,
  verbs: VERBS,
});

export const NAMESPACES: ApiResource = {
  ...knownResource('v1', 'Namespace', 'namespaces', false),
  verbs: VERBS.filter((verb) => verb !== 'deletecollection'),
};
export const NODES = knownResource('v1', 'Node', 'nodes', false);
export const PODS = knownResource('v1', 'Pod', 'pods');
export const SERVICES = knownResource('v1', 'Service', 'services');
export const CONFIG_MAPS = knownResource('v1', 'ConfigMap', 'configmaps');
export const CLAIMS = knownResource('v1', 'PersistentVolumeClaim', 'persistentvolumeclaims');
export const SECRETS = knownResource('v1', 'Secret', 'secrets');
export const SERVICE_ACCOUNTS = knownResource('v1', 'ServiceAccount', 'serviceaccounts');
export const EVENTS = knownResource('v1', 'Event', 'events');
export const DAEMON_SETS = knownResource('apps/v1', 'DaemonSet', 'daemonsets');
export const STATEFUL_SETS = knownResource('apps/v1', 'StatefulSet', 'statefulsets');
export const JOBS = knownResource('batch/v1', 'Job', 'jobs');
export const LEASES = knownResource('coordination.k8s.io/v1', 'Lease', 'leases');
export const NETWORK_POLICIES = knownResource('networking.k8s.io/v1', 'NetworkPolicy', 'networkpolicies');

const groupVersionPath = (apiVersion: string) => (apiVersion.includes('/') ? '/apis/' : '/api/') + apiVersion;
const API_VERSION_PATTERN = /^([a-z0-9][a-z0-9.-]*\/)?[a-z0-9][a-z0-9-]*$/;

function segment(name: string): string {
  if (name === '.' || name === '..') throw new Failure('InvalidSpec', `"${name}" is not a valid name`);
  return `/${encodeURIComponent(name)}`;
}

export function resourcePath(resource: ApiResource, namespace?: string, name?: string, subresource?: string): string {
  // An empty name would address the whole collection, which a DELETE would then empty.
  if (name === '') throw new Failure('InvalidSpec', `a ${resource.kind} needs a name`);
  const scope = resource.namespaced && namespace ? `/namespaces${segment(namespace)}` : '';
  const tail = (name ? segment(name) : '') + (subresource ? `/${subresource}` : '');
  return `${groupVersionPath(resource.apiVersion)}${scope}/${resource.plural}${tail}`;
}

const LABEL_KEY = /^[\w./-]+$/;
const LABEL_VALUE = /^[\w.-]*$/;

export function selectorOf(labels: Record<string, string>): string {
  const terms = Object.entries(labels).map(([key, value]) => {
    // Selectors have no quoting, so a comma or an operator in a value would change what is selected.
    if (LABEL_KEY.test(key) && LABEL_VALUE.test(value)) return `${key}=${value}`;
    throw new Failure('InvalidSpec', `${JSON.stringify(key)}: ${JSON.stringify(value)} is not a valid label`);
  });
  return terms.join(',');
}

/** Not a kind such as TokenReview, which the server answers and forgets. */
export const isStored = ({ verbs }: ApiResource) => verbs.includes('list');

/** Whether people would mean this resource by `name`: its kind or its plural, in any case. */
export const goesBy = ({ kind, plural }: ApiResource, name: string) =>
  [kind.toLowerCase(), plural].includes(name.toLowerCase());

export class UnknownKindError extends Failure {
  /** `where` is the API group or version that was searched. */
  constructor(
    kind: string,
    readonly where?: string,
  ) {
    super('InvalidSpec', `the cluster has no kind ${kind}${where ? ` in ${where}` : ''}; is its CRD installed?`);
  }
}

interface ResourceList {
  resources?: { name: string; kind: string; namespaced: boolean; verbs?: string[] }[];
}
interface GroupList {
  groups?: { name: string; versions: { groupVersion: string }[]; preferredVersion: { groupVersion: string } }[];
}

/** Maps kinds to resources. A miss asks the server again, since a CRD may have been installed meanwhile. */
export class Discovery {
  private readonly known = new Map<string, ApiResource[]>();
  private readonly loading = new Map<string, Promise<ApiResource[]>>();

  constructor(private readonly client: KubeClient) {}

  async resolve(apiVersion: string, kind: string): Promise<ApiResource> {
    const found = await this.resolveIfKnown(apiVersion, kind);
    if (!found) throw new UnknownKindError(kind, apiVersion);
    return found;
  }

  async resolveIfKnown(apiVersion: string, kind: string): Promise<ApiResource | undefined> {
    const isIt = (resource: ApiResource) => resource.kind === kind;
    return this.known.get(apiVersion)?.find(isIt) ?? (await this.load(apiVersion)).find(isIt);
  }

  /** The kind at its preferred version. The core group is ''; without a group, the first that has the kind wins. */
  async findKind(kind: string, group?: string): Promise<ApiResource> {
    const among = (resources: ApiResource[]) =>
      resources.find((each) => each.kind === kind) ?? resources.find((each) => goesBy(each, kind));
    const core = group ? undefined : among(this.known.get('v1') ?? (await this.load('v1')));
    const found = core ?? among(await this.inGroups(group));
    if (!found) throw new UnknownKindError(kind, group);
    return found;
  }

  /** Every resource once, at its preferred version, as the server has them now. */
  async all(): Promise<ApiResource[]> {
    return (await Promise.all([this.load('v1'), this.inGroups()])).flat();
  }

  private async inGroups(only?: string): Promise<ApiResource[]> {
    const { groups = [] } = await this.client.get<GroupList>('/apis');
    const chosen = groups.filter(({ name }) => only === undefined || name === only);
    const perGroup = chosen.map(async ({ versions, preferredVersion }) => {
      const order = new Set([preferredVersion, ...versions].map(({ groupVersion }) => groupVersion));
      const resources = (await Promise.all([...order].map((version) => this.loadIfServed(version)))).flat();
      return resources.filter(({ plural }, index) => resources.findIndex((each) => each.plural === plural) === index);
    });
    return (await Promise.all(perGroup)).flat();
  }

  /** An aggregated API whose server is down answers 503 for good; that must not hold up the other groups. */
  private async loadIfServed(apiVersion: string): Promise<ApiResource[]> {
    try {
      return await this.fetch(apiVersion, false);
    } catch (error) {
      return error instanceof ApiError && error.status >= 500 ? [] : this.load(apiVersion);
    }
  }

  private load(apiVersion: string): Promise<ApiResource[]> {
    let loading = this.loading.get(apiVersion);
    if (!loading) {
      loading = this.fetch(apiVersion).finally(() => this.loading.delete(apiVersion));
      this.loading.set(apiVersion, loading);
    }
    return loading;
  }

  private async fetch(apiVersion: string, retry?: boolean): Promise<ApiResource[]> {
    if (!API_VERSION_PATTERN.test(apiVersion)) return [];
    const list = await this.client.getOrUndefined<ResourceList>(groupVersionPath(apiVersion), { retry });
    const resources = (list?.resources ?? [])
      .filter(({ name }) => !name.includes('/'))
      .map(({ name, kind, namespaced, verbs = [] }) => ({ apiVersion, kind, plural: name, namespaced, verbs }));
    this.known.set(apiVersion, resources);
    return resources;
  }
}
