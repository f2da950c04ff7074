import { Failure, messageOf } from '../api/failure.js';
import { traitsOf } from '../api/job-types.js';
import type { MeasurementConfig } from '../api/measurement-config.js';
import type { MetricsEndpoint } from '../api/metrics-endpoint.js';
import { metricsEndpointsSchema, workloadSchema, type Workload } from '../api/workload.js';
import { compileTemplate, goFloat, type Template, type TemplateOptions } from '../template/index.js';
import type { Access } from './access.js';
import { ConfigDocument, isFields, type Fields, type Path } from './config-yaml.js';
import { conform } from './conform.js';
import { withoutCredentials } from './http.js';
import { blamingTemplate, ObjectTemplate } from './object-template.js';
import { OldSpellings } from './old-spellings.js';
import { applyOverride } from './overrides.js';
import { globalSettings, jobSettings, objectSettings, type Plan } from './plan.js';
import { checkRules } from './rules.js';
import { checkOpenShiftMeasurements } from './openshift-measurements.js';

export interface WorkloadSource {
  /** Path or URL of a config; without it, `inline` is the config. */
  config?: string;
  inline?: Workload;
  set?: string[];
  /** A variable that a template misses is no error. */
  allowMissing?: boolean;
  /** Path or URL of a list that replaces the config's metricsEndpoints. */
  endpointsFile?: string;
  /** Added to the global measurements, replacing those of the same name. */
  measurements?: MeasurementConfig[];
  /** The plan is only to be printed. */
  measuresNothing?: boolean;
  uuid: string;
}

const hostOf = (access: Access) => ({
  env: access.env,
  readFile: (path: string) => access.readFile(path),
  lookUpHost: access.lookUpHost,
});

type Warn = (message: string) => void;

function warnOfOldFunctions(name: string, { oldFunctions }: Pick<Template, 'oldFunctions'>, warn: Warn): void {
  for (const [old, successor] of oldFunctions)
    warn(`${name}: the function ${old} is an old spelling; use ${successor}`);
}

/** Renders a file as kube-burner renders its config, and parses it. */
async function renderFile(
  path: string,
  access: Access,
  source: Partial<WorkloadSource>,
  warn: Warn,
): Promise<ConfigDocument> {
  const name = withoutCredentials(path);
  const text = await access.readText(path);
  const data = { ...access.vars, UUID: source.uuid };
  // Seeded, so that a resumed run and each of its runners get the same plan from a config that draws lots.
  const host = { ...hostOf(access), seed: source.uuid };
  return blamingTemplate('', () => {
    const template = compileTemplate(text, { name, host, missingKey: source.allowMissing ? 'zero' : 'error' });
    warnOfOldFunctions(name, template, warn);
    return ConfigDocument.parse(template.render(data), name, (line) => template.lineOf(data, line));
  });
}

export async function loadEndpointsFile(path: string, access: Access, warn: Warn = () => {}, source = {}) {
  const document = await renderFile(path, access, source, warn);
  document.value ??= [];
  new OldSpellings(document, warn).rewriteEndpoints(document.value, []);
  return conform(document, metricsEndpointsSchema, warn) satisfies MetricsEndpoint[];
}

/** A copy in which `2.0` is the float that Go would see, not the integer that JavaScript makes of it. */
export function withGoFloats(value: unknown, document: ConfigDocument, written?: string): unknown {
  if (Number.isInteger(value) && /^[-+]?[\d_]*(\.|\d[eE])/.test(written ?? '')) return goFloat(value as number);
  const copy = (key: string | number) =>
    withGoFloats((value as Fields)[key], document, document.writtenText(value as object, key));
  if (Array.isArray(value)) return value.map((_, index) => copy(index));
  return isFields(value) ? Object.fromEntries(Object.keys(value).map((key) => [key, copy(key)])) : value;
}

async function readFiles(plan: Plan, access: Access, warn: Warn, allowMissing?: boolean): Promise<void> {
  const { document } = plan;
  const texts = new Map<string, string>();
  const read = async (path: string, field: Path) => {
    try {
      if (!texts.has(path)) texts.set(path, await access.readText(path));
      return { name: withoutCredentials(path), source: texts.get(path)! };
    } catch (error) {
      throw document.failure(field, messageOf(error));
    }
  };
  const library: TemplateOptions['library'] = [];
  for (const [index, path] of plan.global.functionTemplates.entries()) {
    library.push(await read(path, ['global', 'functionTemplates', index]));
  }
  for (const [jobIndex, job] of plan.jobs.entries()) {
    const missingKey = allowMissing || job.defaultMissingKeysWithZero ? 'zero' : 'error';
    const field = traitsOf(job).template ? 'objects' : 'requests';
    for (const [index, object] of job[field].entries()) {
      if (!object.objectTemplate) continue;
      const { name, source } = await read(object.objectTemplate, ['jobs', jobIndex, field, index, 'objectTemplate']);
      object.template = new ObjectTemplate(source, job.name, { name, library, missingKey, host: hostOf(access) });
      warnOfOldFunctions(name, object.template, warn);
      object.inputVars = withGoFloats(object.inputVars, document) as Fields;
    }
    const script = job.incrementalLoad?.healthCheckScript;
    if (script)
      job.healthCheck = (await read(script, ['jobs', jobIndex, 'incrementalLoad', 'healthCheckScript'])).source;
  }
}

/** A config and its files as a plan. */
export async function loadPlan(source: WorkloadSource, access: Access): Promise<Plan> {
  const warnings: string[] = [];
  const warn = (message: string) => {
    if (!warnings.includes(message)) warnings.push(message);
  };
  const document = source.config
    ? await renderFile(source.config, access, source, warn)
    : new ConfigDocument('spec', structuredClone(source.inline));
  for (const override of source.set ?? []) applyOverride(document, override);
  if (!isFields(document.value))
    throw new Failure('InvalidSpec', `${document.name}: not a kube-burner config: it has no jobs`);
  const { apiVersion, kind } = document.value;
  if (apiVersion && typeof kind === 'string')
    throw document.failure(['kind'], `this is a ${kind} for kubectl apply, not a kube-burner config`);
  const oldSpellings = new OldSpellings(document, warn);
  oldSpellings.rewriteConfig();
  checkOpenShiftMeasurements(document, source.measuresNothing ? warn : undefined);
  const config = conform(document, workloadSchema, warn);
  if (source.endpointsFile)
    config.metricsEndpoints = await loadEndpointsFile(source.endpointsFile, access, warn, source);

  const global = globalSettings(config);
  const { measurements: added = [] } = source;
  global.measurements = [
    ...global.measurements.filter(({ name }) => !added.some((each) => each.name === name)),
    ...added,
  ];
  const jobs = (config.jobs ?? []).map((job) => ({
    ...jobSettings(job, global),
    objects: (job.objects ?? []).map(objectSettings),
  }));
  const plan = { config, global, jobs, warnings, kubeconfig: oldSpellings.kubeconfig, document };
  checkRules(plan);
  await readFiles(plan, access, warn, source.allowMissing);
  return plan;
}
