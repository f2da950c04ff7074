import { basename, isAbsolute } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import type { BurnerJobSpec } from '../../../api/burner-job.js';
import { Failure, messageOf } from '../../../api/failure.js';
import { checkPlan } from '../../../engine/checks/preflight.js';
import { redact } from '../../../results/redact.js';
import { MissingKeyError, TemplateError } from '../../../template/index.js';
import { locateFile, type Access } from '../../../workload/access.js';
import { isUrl, withoutCredentials } from '../../../workload/http.js';
import type { Plan } from '../../../workload/plan.js';
import { accessFor, identityOf, planFor } from '../../input/config-source.js';
import { burnerJobYaml } from '../../output/burner-job-yaml.js';
import type { ConvertFlags } from './command.js';
import { readUserMetadata } from '../../input/user-metadata.js';

/** etcd takes 1.5 MiB, and the status needs its part. */
const MAX_BYTES = 1024 * 1024;
/** Beyond this `kubectl apply` cannot keep its copy in an annotation. */
const CLIENT_SIDE_APPLY_BYTES = 256 * 1024;

const warn = (message: string) => console.error(`burner: warning: ${message}`);

/** An Access that notes the files and environment variables which are read through it. */
function recording(access: Access) {
  const files: Record<string, string> = {};
  const vars: Record<string, string> = {};
  const env = new Proxy(access.env, {
    get: (all, name: string) => (Object.hasOwn(all, name) ? (vars[name] = all[name]!) : undefined),
  });
  const readFile = (path: string) => (files[path] = access.readFile(path));
  const readText = async (path: string) => (files[path] = await access.readText(path));
  return { files, vars, access: { ...access, env, readFile, readText } };
}

const profilesOf = ({ config }: Plan) =>
  (config.metricsEndpoints ?? []).flatMap(({ metrics = [], alerts = [] }) => [...metrics, ...alerts]);

/** Files that the plan names but that loading it does not read. */
async function readTheRest(plan: Plan, access: Access, configPath: string): Promise<void> {
  const targets = plan.jobs.flatMap((job) => job.measurements.flatMap(({ pprofTargets = [] }) => pprofTargets));
  for (const path of [
    ...profilesOf(plan),
    ...targets.flatMap(({ certFile, keyFile }) => [certFile ?? [], keyFile ?? []].flat()),
  ]) {
    await access.readText(path);
  }
  if (targets.some(({ keyFile }) => keyFile)) warn('a pprof key is in spec.files; keySecretRef keeps it in a Secret');
  for (const word of new Set(plan.jobs.flatMap((job) => job.hooks.flatMap(({ cmd }) => cmd)))) {
    if (isAbsolute(word) || !/^[\w./-]+$/.test(word)) continue;
    if (locateFile(word, configPath)) access.readFile(word);
    else if (word.includes('/') && /\.\w+$/.test(word))
      warn(`${word}, which a hook names, was not found and is not included`);
  }
}

/** The variables that `texts` may use; undefined if one of them is not text, which spec.vars could not hold. */
function variablesIn(texts: string[], all: Access['vars']): Record<string, string> | undefined {
  const actions = texts.flatMap((text) => text.match(/\{\{.*?\}\}/gs) ?? []);
  const names = new Set(
    actions.flatMap((action) => [...action.matchAll(/[."`]([A-Za-z_][\w-]*)/g)].map((match) => match[1]!)),
  );
  const used = Object.entries(all).filter(([name]) => names.has(name));
  return used.every(([, value]) => typeof value === 'string')
    ? (Object.fromEntries(used) as Record<string, string>)
    : undefined;
}

/** A variable that only a condition asks for is a switch which the user may still want to set in the BurnerJob. */
function excuseUnsetSwitch(error: unknown, files: Record<string, string>): void {
  const { cause } = error as Error;
  if (!(cause instanceof TemplateError && cause.cause instanceof MissingKeyError)) throw error;
  const { file, line } = cause.site;
  if (!/\{\{-?\s*(if|with)\b/.test(files[file]?.split('\n')[line - 1] ?? '')) throw error;
  warn(`${messageOf(error)}; the BurnerJob will not run until it is in inputVars or defaultMissingKeysWithZero is set`);
}

function nameFor({ name, config }: ConvertFlags): string {
  const stem = basename(withoutCredentials(config!)).replace(/\.[^.]*$/, '');
  const chosen =
    name ??
    (stem
      .toLowerCase()
      .replace(/[^a-z0-9]+/g, '-')
      .slice(0, 63)
      .replace(/^-|-$/g, '') ||
      'workload');
  if (/^[a-z0-9]([-a-z0-9.]{0,251}[a-z0-9])?$/.test(chosen)) return chosen;
  throw new Failure('InvalidSpec', '--name must be lower-case letters, digits, dashes and dots');
}

async function specFor(flags: ConvertFlags): Promise<BurnerJobSpec> {
  const identity = identityOf({});
  const { files, vars: fromEnv, access } = recording(await accessFor(flags));
  const plan = await planFor(flags, access, identity);
  await checkPlan(plan, identity).catch((error: unknown) => excuseUnsetSwitch(error, files));
  if (flags.allowMissing) for (const job of plan.config.jobs ?? []) job.defaultMissingKeysWithZero = true;
  await readTheRest(plan, access, flags.config!);
  for (const warning of plan.warnings) warn(warning);

  const { [flags.config!]: text = '', ...others } = files;
  if (flags.metricsEndpoint) delete others[flags.metricsEndpoint];

  const ofProfiles = variablesIn(
    profilesOf(plan).map((path) => files[path]!),
    access.vars,
  );
  const ofConfig = variablesIn([text], access.vars);
  // A config stays a file only if its fields cannot say the same: it is a template, or it has floats such as 2.0.
  const hasFloats = plan.jobs.some((job, at) =>
    job.objects.some(
      ({ inputVars }, index) => !isDeepStrictEqual(inputVars, plan.config.jobs![at]!.objects![index]!.inputVars ?? {}),
    ),
  );
  const mayStayFile = ofConfig && !flags.allowMissing && !flags.metricsEndpoint;
  const staysFile = mayStayFile && (text.includes('{{') || hasFloats);
  if (!staysFile && /\{\{[^}]*\.UUID/.test(text))
    warn('the config is rendered once, so its .UUID will be the same in every run');
  const vars = { ...ofProfiles, ...(staysFile && ofConfig), ...fromEnv };
  const config = isUrl(flags.config!) ? 'config.yml' : basename(flags.config!);
  const workload = staysFile
    ? { config, set: flags.set, files: { [config]: text, ...others } }
    : { ...plan.config, files: others };
  return {
    serviceAccountName: flags.serviceAccount,
    ...workload,
    vars: Object.keys(vars).length > 0 ? vars : undefined,
  };
}

export async function convert(flags: ConvertFlags): Promise<void> {
  const spec = await specFor(flags);
  if (flags.userMetadata) spec.metadata = await readUserMetadata(flags.userMetadata, await accessFor(flags));
  const settings = { vars: spec.vars ?? {}, metricsEndpoints: spec.metricsEndpoints ?? [], global: spec.global ?? {} };
  if (!isDeepStrictEqual(redact(settings), settings))
    warn('the output holds credentials; varsFrom and secret references keep them in Secrets');
  const yaml = burnerJobYaml({ name: nameFor(flags), namespace: flags.namespace }, spec);
  const bytes = Buffer.byteLength(yaml);
  if (bytes > MAX_BYTES)
    throw new Failure(
      'InvalidSpec',
      'the BurnerJob would be over 1 MiB; put its files into ConfigMaps and use filesFrom',
    );
  if (bytes > CLIENT_SIDE_APPLY_BYTES) warn('the BurnerJob is over 256 KiB: apply it with kubectl apply --server-side');
  process.stdout.write(yaml);
}
