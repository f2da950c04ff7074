// A built-in workload with its parameters, and the config and templates that follow from them.
import { readdirSync, readFileSync } from 'node:fs';
import { closest } from 'fastest-levenshtein';
import { Failure } from '../../api/failure.js';
import type { Workload } from '../../api/workload.js';
import { compileTemplate } from '../../template/index.js';
import { ConfigDocument, pathText, type Fields, type Path } from '../config-yaml.js';
import { conform } from '../conform.js';
import { BUILT_INS, type BuiltIn, type Demand } from './catalog.js';

export const CONFIG = 'config.yml';

export function builtInNamed(name: string, field: string): BuiltIn {
  const found = BUILT_INS.find((each) => each.name === name);
  if (found) return found;
  const names = BUILT_INS.map((each) => each.name);
  const given = name.toLowerCase();
  const nearest = names.find((each) => each.startsWith(given)) ?? closest(given, names);
  const hint = `did you mean ${nearest}? The built-in workloads are ${names.join(', ')}`;
  throw new Failure('InvalidSpec', `${field}: no such workload; ${hint}`);
}

/** Messages name a parameter as the user wrote it: a field of the spec, or a flag. */
class GivenParameters extends ConfigDocument {
  constructor(
    given: Fields,
    private readonly nameOf: (parameter: string) => string,
  ) {
    super('parameters', structuredClone(given));
  }

  override where([parameter = '', ...rest]: Path): string {
    return pathText([this.nameOf(String(parameter)), ...rest]);
  }
}

export class Choice {
  /** Checked, and with the defaults. */
  readonly parameters: Fields;
  /** Those that the user set. */
  readonly given: Fields;

  constructor(
    readonly builtIn: BuiltIn,
    given: Fields,
    readonly nameOf: (parameter: string) => string,
  ) {
    this.given = conform(new GivenParameters(given, nameOf), builtIn.schema) as Fields;
    const defaults = Object.entries(builtIn.parameters).map(([name, parameter]) => [name, parameter.default] as const);
    this.parameters = { ...Object.fromEntries(defaults), ...this.given };
  }

  get demand(): Demand | undefined {
    return this.builtIn.demandOf?.(this.parameters as never);
  }

  /** Text by path. The config is rendered, and so is a plain one. `sized` is what the cluster has decided. */
  files(sized: object = {}): Record<string, string> {
    const folder = new URL(`../../../deploy/workloads/${this.builtIn.name}/`, import.meta.url);
    const read = (name: string) => [name, readFileSync(new URL(name, folder), 'utf8')] as const;
    const files = Object.fromEntries(readdirSync(folder).map(read));
    const config = compileTemplate(files[CONFIG]!, { name: CONFIG, missingKey: 'error' });
    return { ...files, [CONFIG]: config.render({ ...this.parameters, assignsIds: false, ...sized }) };
  }
}

/** The config among `files`, with a BurnerJob's own settings over it. Measurements replace those of the same name. */
export function withSettings(files: Record<string, string>, { global = {}, metricsEndpoints }: Workload): Workload {
  const config = ConfigDocument.parse(files[CONFIG]!, CONFIG).value as Workload;
  const { measurements: own = [] } = global;
  const kept = (config.global?.measurements ?? []).filter(({ name }) => !own.some((each) => each.name === name));
  return { ...config, metricsEndpoints, global: { ...config.global, ...global, measurements: [...own, ...kept] } };
}
