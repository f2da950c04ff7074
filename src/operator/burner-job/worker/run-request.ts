import type { BurnerJobSpec } from '../../../api/burner-job.js';
import { Failure } from '../../../api/failure.js';
import type { Log } from '../../../api/log.js';
import type { MeasurementConfig } from '../../../api/measurement-config.js';
import type { Inventory, Sizing } from '../../../api/run-result.js';
import { sizeWorkload } from '../../../engine/checks/node-room.js';
import type { Environment } from '../../../engine/environment.js';
import { derivedId } from '../../../engine/jobs/job-steps.js';
import type { KubeClient } from '../../../kube/client.js';
import { CONFIG_MAPS, resourcePath, SECRETS } from '../../../kube/discovery.js';
import { confinedAccess } from '../../../workload/access.js';
import { builtInNamed, Choice, withSettings } from '../../../workload/built-in/choice.js';
import { loadPlan } from '../../../workload/load.js';
import type { Plan } from '../../../workload/plan.js';
import { decodeText } from '../../../workload/text.js';
import type { RunOwner } from '../owned-objects.js';
import { podCommands } from './hook-pod.js';
import { checkHookPrograms } from './hook-programs.js';

/** All that a thread or a runner pod needs to run a BurnerJob, as plain data. It holds no Secret's content. */
export interface RunRequest {
  home: RunOwner;
  uuid: string;
  spec: BurnerJobSpec;
  /** Those of measurementRefs, in that order. */
  measurements: MeasurementConfig[];
  inventory?: Inventory;
  /** Of a built-in workload, once the run has one. */
  sizing?: Sizing;
  settings: { allowHosts: string[]; image: string; hookImage?: string; maxObjects?: number; maxQps?: number };
  outputDirectory: string;
}

interface Keyed {
  data?: Record<string, string>;
  binaryData?: Record<string, string>;
}

/** Reads a BurnerJob's ConfigMaps and Secrets as its account, and remembers the secrets so that they can be kept quiet. */
class Sources {
  constructor(
    private readonly client: KubeClient,
    private readonly namespace: string,
    private readonly secrets: string[],
  ) {}

  async configMap(name: string, field: string): Promise<Record<string, string>> {
    const { data, binaryData = {} } = await this.get(CONFIG_MAPS, name, field);
    const decoded = Object.entries(binaryData).map(([key, value]) => [
      key,
      decodeText(Buffer.from(value, 'base64'), `${field}: ${key}`),
    ]);
    return { ...data, ...(Object.fromEntries(decoded) as Record<string, string>) };
  }

  async secret(name: string, field: string): Promise<Record<string, string>> {
    const { data = {} } = await this.get(SECRETS, name, field);
    const values = Object.entries(data).map(([key, value]) => [key, Buffer.from(value, 'base64').toString()] as const);
    for (const [, value] of values) if (!this.secrets.includes(value.trim())) this.secrets.push(value.trim());
    return Object.fromEntries(values);
  }

  private async get(resource: typeof SECRETS, name: string, field: string): Promise<Keyed> {
    const found = await this.client.getOrUndefined<Keyed>(resourcePath(resource, this.namespace, name));
    if (!found)
      throw new Failure('InvalidSpec', `${field}: there is no ${resource.kind} ${name} in namespace ${this.namespace}`);
    return found;
  }
}

async function gather(sources: Sources, { filesFrom = [], varsFrom = [], ...spec }: BurnerJobSpec) {
  const files: [string, string][] = [];
  const vars: [string, string][] = [];
  for (const [index, { configMapRef, prefix = '' }] of filesFrom.entries()) {
    const entries = Object.entries(await sources.configMap(configMapRef.name, `spec.filesFrom[${index}]`));
    for (const [key, text] of entries) files.push([prefix + key, text]);
  }
  for (const [index, { secretRef, configMapRef }] of varsFrom.entries()) {
    const field = `spec.varsFrom[${index}]`;
    vars.push(
      ...Object.entries(
        await (secretRef ? sources.secret(secretRef.name, field) : sources.configMap(configMapRef!.name, field)),
      ),
    );
  }
  return {
    files: { ...Object.fromEntries(files), ...spec.files },
    vars: { ...Object.fromEntries(vars), ...spec.vars },
  };
}

async function builtInOf({ spec, home, sizing }: RunRequest, client: KubeClient) {
  if (!spec.workload) return undefined;
  const { name, parameters = {} } = spec.workload;
  const choice = new Choice(
    builtInNamed(name, 'spec.workload.name'),
    parameters,
    (key) => `spec.workload.parameters.${key}`,
  );
  return sizeWorkload(client, choice, { owner: home.uid, earlier: sizing });
}

type Supplied = Omit<Environment, 'connection' | 'signal'>;

/** The plan, and the part of the engine's environment that follows from the request. Secret values are added to `secrets`. */
export async function loadRunRequest(
  request: RunRequest,
  client: KubeClient,
  log: Log,
  secrets: string[],
): Promise<{ plan: Plan; env: Supplied; sizing?: Sizing }> {
  const { home, uuid, spec, settings, outputDirectory, measurements } = request;
  const sources = new Sources(client, home.namespace, secrets);
  const builtIn = await builtInOf(request, client);
  const { files: own, vars } = await gather(sources, spec);
  const files = { ...builtIn?.files, ...own };
  const readSecret = async (name: string, key: string) => {
    const value = (await sources.secret(name, 'a secret reference'))[key];
    if (typeof value !== 'string') throw new Failure('InvalidSpec', `Secret ${name} has no key ${key}`);
    return value;
  };
  const { config, global, jobs, metricsEndpoints, set } = spec;
  const access = confinedAccess({
    files,
    vars,
    readSecret,
    outputDirectory,
    configPath: config,
    allowedHosts: settings.allowHosts,
  });
  const inline = builtIn ? withSettings(builtIn.files, spec) : { global, jobs, metricsEndpoints };
  const plan = await loadPlan({ config, inline, set, measurements, uuid }, access);
  plan.warnings.push(...(builtIn?.warnings ?? []));
  const hookImage = spec.hookImage ?? settings.hookImage;
  if (!hookImage) checkHookPrograms(plan, files, client.connection.inCluster ? process.env.PATH : undefined);
  const image = hookImage ?? settings.image;
  const env: Supplied = {
    identity: { uuid, runId: derivedId(uuid), owner: home.uid },
    homeNamespace: home.namespace,
    inventory: request.inventory,
    limits: settings,
    metadata: spec.metadata,
    abortOn: spec.abortOn,
    dryRun: spec.dryRun,
    commands: (runClient) => podCommands(runClient, { home, uuid, image, files }),
    access,
    secrets,
    log,
  };
  return { plan, env, sizing: builtIn?.sizing };
}
