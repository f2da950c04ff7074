import { Failure } from '../api/failure.js';
import type { KubeObject } from '../api/resource.js';
import { compileTemplate, TemplateError, type Template, type TemplateOptions } from '../template/index.js';
import { isFields } from './config-yaml.js';
import { isInert, parseObjects, skeletonOf, type Skeleton } from './object-yaml.js';
import { YamlError } from './yaml-tree.js';

/** More than the API server takes in one request. */
const MAX_RENDERED_BYTES = 4 * 1024 * 1024;
const MAX_SKELETONS = 64;

/** Runs `work`, and turns a template's error into one for the user. */
export function blamingTemplate<T>(prefix: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw error instanceof TemplateError
      ? Object.assign(new Failure('InvalidSpec', prefix + error.message), { cause: error })
      : error;
  }
}

/** A template file that gives Kubernetes objects, or a patch. */
export class ObjectTemplate {
  private readonly template: Template;
  private readonly skeletons = new Map<string, Skeleton | undefined>();
  private readonly prefix: string;
  readonly name: string;

  constructor(source: string, jobName: string, options: TemplateOptions) {
    this.name = options.name;
    this.prefix = `job ${jobName}: `;
    if (source.trim() === '') throw this.failure(': the file is empty');
    const limits = { maxOutputBytes: MAX_RENDERED_BYTES };
    this.template = blamingTemplate(this.prefix, () => compileTemplate(source, { ...options, limits }));
  }

  /** YAML is parsed once for each shape that the output takes, not once per object. */
  documents(data: object): unknown[] {
    const { shape, texts, values } = blamingTemplate(this.prefix, () => this.template.renderPieces(data));
    let key = shape;
    for (const value of values) key += isInert(value) ? '|' : `|${value.length}:${value}`;
    if (!this.skeletons.has(key) && this.skeletons.size < MAX_SKELETONS)
      this.skeletons.set(key, skeletonOf(texts, values));
    const skeleton = this.skeletons.get(key);
    if (skeleton) return skeleton(values);
    try {
      return parseObjects(texts.map((text, index) => text + (values[index] ?? '')).join(''));
    } catch (error) {
      if (!(error instanceof YamlError)) throw error;
      throw this.failure(`:${this.template.lineOf(data, error.line)}: ${error.message}`);
    }
  }

  objects(data: object): KubeObject[] {
    return this.documents(data).map((document, index) => {
      const fault = faultIn(document);
      if (fault) throw this.failure(`: document ${index + 1}: ${fault}`);
      return document as KubeObject;
    });
  }

  failure(detail: string): Failure {
    return new Failure('InvalidSpec', this.prefix + this.name + detail);
  }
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
  return metadata.labels == null || isFields(metadata.labels) ? undefined : 'metadata.labels must be a map';
}
