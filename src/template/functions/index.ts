import type { Host, TemplateFunction } from '../signature.js';
import { builtins } from './builtins.js';
import { certificateFunctions } from './certificates.js';
import { dateFunctions } from './dates.js';
import { dictFunctions, mutatingFunctions } from './dicts.js';
import { encodingFunctions } from './encoding.js';
import { hostFunctions } from './host.js';
import { jsonFunctions } from './json.js';
import { kubeBurnerFunctions } from './kube-burner.js';
import { listFunctions } from './lists.js';
import { logicFunctions } from './logic.js';
import { numberFunctions } from './numbers.js';
import { oldKubeBurnerFunctions } from './old-kube-burner.js';
import { passwordFunctions } from './passwords.js';
import { pathFunctions } from './paths.js';
import { randomFunctions } from './random.js';
import { regexFunctions } from './regex.js';
import { stringFunctions } from './strings.js';
import { yamlFunctions } from './to-yaml.js';
import { versionFunctions } from './versions.js';
import { wordFunctions } from './words.js';

export const MUTATING_FUNCTIONS = Object.keys(mutatingFunctions);

const functions = new Map(
  [
    builtins,
    certificateFunctions,
    dateFunctions,
    dictFunctions,
    encodingFunctions,
    jsonFunctions,
    kubeBurnerFunctions,
    listFunctions,
    logicFunctions,
    mutatingFunctions,
    numberFunctions,
    oldKubeBurnerFunctions,
    passwordFunctions,
    pathFunctions,
    randomFunctions,
    regexFunctions,
    stringFunctions,
    versionFunctions,
    wordFunctions,
    yamlFunctions,
  ].flatMap((table) => Object.entries(table)),
);

export function functionNamed(name: string, host: Host): TemplateFunction | undefined {
  return functions.get(name) ?? hostFunctions.get(name)?.(host);
}
