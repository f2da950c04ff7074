import { Failure } from '../api/failure.js';
import type { KubeObject } from '../api/resource.js';
import { compileTemplate, TemplateError, type Template, type TemplateOptions } from '../template/index.js';
import { isFields } from './config-yaml.js';
import { parseObjects } from './object-yaml.js';
import { namingPaste, pastedCharacterIn } from './pasted.js';
import { YamlError } from './yaml/tree.js';

/** More than the API server takes in one request. */
const MAX_RENDERED_BYTES = 4 * 1024 * 1024;

/** Runs `work`, and turns a template's error into one for the user. */
export function blamingTemplate<T>(prefix: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw error instanceof TemplateError
      ? Object.assign(new Failure('InvalidSpec', namingPaste(prefix + error.message, error.message)), { cause: error })
      : error;
  }
}

/** A template file that gives Kubernetes objects, or a patch. */
export class ObjectTemplate {
  private readonly template: Template;
  private readonly prefix: string;
  readonly name: string;

  constructor(source: string, jobName: string, options: TemplateOptions) {
    this.name = options.name;
    this.prefix = `job ${jobName}: `;
    if (source.trim() === '') throw this.failure(': the file is empty');
    const limits = { maxOutputBytes: MAX_RENDERED_BYTES };
    this.template = blamingTemplate(this.prefix, () => compileTemplate(source, { ...options, limits }));
  }

  get oldFunctions(): Template['oldFunctions'] {
    return this.template.oldFunctions;
  }

  documents(data: object): unknown[] {
    const text = blamingTemplate(this.prefix, () => this.template.render(data));
    try {
      return parseObjects(text);
    } catch (error) {
      if (!(error instanceof YamlError)) throw error;
      throw this.failure(`:${this.template.lineOf(data, error.line)}: ${error.message}`);
    }
  }

  objects(data: object): KubeObject[] {
    const objects: KubeObject[] = [];
    const add = (document: unknown, place: string) => {
      if (isList(document)) {
        for (const [index, item] of (document.items ?? []).entries())
          add(asItemOf(document, item), `${place}, item ${index + 1}`);
        return;
      }
      const fault = faultIn(document);
      if (fault) throw this.failure(`: ${place}: ${fault}`);
      objects.push(fitToCreate(document as KubeObject));
    };
    for (const [index, document] of this.documents(data).entries()) add(document, `document ${index + 1}`);
    return objects;
  }

  failure(detail: string): Failure {
    return new Failure('InvalidSpec', this.prefix + this.name + detail);
  }
}

interface List {
  apiVersion?: unknown;
  kind: string;
  items: unknown[] | null;
}

/** `List`, as kubectl saves several objects, or such as `PodList`, as the API server gives them. */
const isList = (document: unknown): document is List =>
  isFields(document) &&
  (Array.isArray(document.items) || document.items === null) &&
  typeof document.kind === 'string' &&
  document.kind.endsWith('List');

/** The items of a `PodList` do not say what they are. */
const asItemOf = ({ apiVersion, kind }: List, item: unknown) =>
  isFields(item) && !item.kind ? { ...item, apiVersion, kind: kind.slice(0, -'List'.length) } : item;

function fitToCreate(object: KubeObject): KubeObject {
  const { metadata } = object;
  // An object that was saved from a cluster has one, and the server refuses it in a new object. kubectl drops it too.
  if (metadata.resourceVersion !== undefined) delete metadata.resourceVersion;
  // A wait keeps the name, and a slice of the rendered text would keep all of that text alive.
  if (metadata.name) metadata.name = ` ${metadata.name}`.slice(1);
  return object;
}

function faultIn(document: unknown): string | undefined {
  if (!isFields(document)) return 'not a Kubernetes object';
  for (const field of ['apiVersion', 'kind']) {
    if (typeof document[field] !== 'string' || !document[field]) return `${field} is missing`;
  }
  const { metadata } = document;
  if (!isFields(metadata)) return 'metadata is missing';
  if (!metadata.name && !metadata.generateName) return 'metadata needs a name or a generateName';
  for (const field of ['name', 'generateName', 'namespace']) {
    if (metadata[field] != null && typeof metadata[field] !== 'string')
      return `metadata.${field} must be text; quote it`;
  }
  const names = `${document.apiVersion as string}${document.kind as string}${(metadata.namespace ?? '') as string}`;
  const pasted = /[^ -~]/.test(names) && pastedCharacterIn(names);
  if (pasted) return `its apiVersion, kind or namespace has ${pasted}`;
  return metadata.labels == null || isFields(metadata.labels) ? undefined : 'metadata.labels must be a map';
}
