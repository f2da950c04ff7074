import { Ajv, type ErrorObject } from 'ajv';
import { closest, distance } from 'fastest-levenshtein';
import type { Static, TSchema } from 'typebox';
import { isDuration } from '../api/duration.js';
import { isFields, type ConfigDocument, type Fields, type Path } from './config-yaml.js';
import { numberIn, YAML_1_1_BOOLEANS } from './yaml-scalars.js';

interface Schema {
  type?: string;
  properties?: Record<string, Schema>;
  additionalProperties?: Schema | boolean;
  items?: Schema;
  'x-kubernetes-int-or-string'?: boolean;
}

const ajv = new Ajv({
  strict: false,
  validateFormats: false,
  validateSchema: false,
  meta: false,
  code: { optimize: false },
});

function unknownKey(key: string, known: string[]): string {
  const nearest = known.find((name) => name.toLowerCase() === key.toLowerCase()) ?? closest(key, known);
  const isNear = nearest && distance(key.toLowerCase(), nearest.toLowerCase()) <= Math.max(2, key.length / 2);
  return `unknown key; ${isNear ? `did you mean ${nearest}?` : `the keys here are ${known.join(', ')}`}`;
}

/** People write `yes` for true and quote numbers; what was meant follows from the field's type. */
function asExpected(value: unknown, written: string | undefined, { type }: Schema): unknown {
  if (typeof value === 'object') return value;
  const text = written ?? `${value as string}`;
  if (type === 'string') return text;
  if (type === 'boolean') return YAML_1_1_BOOLEANS.get(text.trim()) ?? value;
  if (type === 'integer' || type === 'number') return numberIn(text.trim()) ?? value;
  return value;
}

class Conformer {
  constructor(
    private readonly document: ConfigDocument,
    private readonly warn: (message: string) => void,
  ) {}

  visit(value: unknown, schema: Schema, path: Path): void {
    if (schema['x-kubernetes-int-or-string']) this.checkDuration(value, path);
    else if (Array.isArray(value) && schema.items) {
      for (const index of value.keys()) this.visitEntry(value as unknown as Fields, index, schema.items, path);
    } else if (isFields(value) && schema.type === 'object') {
      for (const key of Object.keys(value)) this.visitField(value, key, schema, path);
    }
  }

  private visitField(fields: Fields, key: string, { properties = {}, additionalProperties }: Schema, path: Path): void {
    if (typeof additionalProperties === 'object') {
      fields[key] ??= '';
      this.visitEntry(fields, key, additionalProperties, path);
    } else if (!Object.hasOwn(properties, key)) {
      if (additionalProperties === false)
        throw this.document.failure([...path, key], unknownKey(key, Object.keys(properties)));
    } else if (fields[key] === null || fields[key] === undefined) delete fields[key];
    else this.visitEntry(fields, key, properties[key]!, path);
  }

  private visitEntry(container: Fields, key: string | number, schema: Schema, path: Path): void {
    container[key] = asExpected(container[key], this.document.writtenText(container, key), schema);
    this.visit(container[key], schema, [...path, key]);
  }

  private checkDuration(value: unknown, path: Path): void {
    if (!isDuration(value) || typeof value === 'object') {
      throw this.document.failure(path, 'not a duration; write it like 500ms, 30s or 1h30m');
    }
    if (Number(value) > 0)
      this.warn(`${this.document.where(path)}: a bare number is read as milliseconds; write ${value}ms`);
  }
}

function explain({ keyword, params, message }: ErrorObject): string {
  if (keyword === 'enum') return `must be one of ${(params.allowedValues as string[]).join(', ')}`;
  if (keyword === 'required') return `${params.missingProperty as string} is required`;
  if (keyword === 'pattern' && String(params.pattern).startsWith('^[a-z0-9]')) {
    return 'must be lower-case letters, digits and dashes, starting and ending with a letter or digit';
  }
  return message ?? 'is not valid';
}

/** Brings a document's value into the shape of a schema, or fails naming file, line and field. */
export function conform<S extends TSchema>(
  document: ConfigDocument,
  schema: S,
  warn: (message: string) => void = () => {},
) {
  new Conformer(document, warn).visit(document.value, schema as Schema, []);
  const validate = ajv.compile(schema as object);
  if (validate(document.value)) return document.value as Static<S>;
  const error = validate.errors![0]!;
  const steps = error.instancePath.split('/').slice(1);
  const path = steps.map((step) => (/^\d+$/.test(step) ? Number(step) : step.replaceAll('~1', '/')));
  throw document.failure(path, explain(error));
}
