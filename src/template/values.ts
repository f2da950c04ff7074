import { spend, STEP } from './budget.js';
import { compareText } from './bytes.js';

// How Go's values are held: a whole number is an int, a bigint an int64, any other number (or a WholeFloat) a float64,
// an array a slice, a plain object a map, null a nil interface, and undefined what Go prints as `<no value>`.

export type Dict = Record<string, unknown>;

/** Checks and converts its arguments in place, then does its work. */
export type TemplateFunction = (args: unknown[]) => unknown;

class WholeFloat {
  constructor(readonly value: number) {}

  toJSON(): number {
    return this.value;
  }
}

/** A Go value with methods, such as a time. */
export abstract class GoObject {
  abstract readonly typeName: string;
  abstract method(name: string): TemplateFunction | undefined;
  abstract toString(): string;
  abstract toJSON(): unknown;
}

/** A float64, even if its value is whole. */
export const goFloat = (value: number): unknown => (Number.isSafeInteger(value) ? new WholeFloat(value) : value);

/** An int, unless it is too large to be held as one exactly. */
export const goInt = (value: bigint): number | bigint => (Number.isSafeInteger(Number(value)) ? Number(value) : value);

export const isNil = (value: unknown): value is null | undefined => value === null || value === undefined;

export const isInteger = (value: unknown): value is number | bigint =>
  Number.isSafeInteger(value) || typeof value === 'bigint';

/** The number in a float64; undefined for any other type. */
export function floatIn(value: unknown): number | undefined {
  if (typeof value === 'number') return Number.isSafeInteger(value) ? undefined : value;
  return value instanceof WholeFloat ? value.value : undefined;
}

export const isList = (value: unknown): value is unknown[] => Array.isArray(value);

export const isDict = (value: unknown): value is Dict =>
  typeof value === 'object' &&
  value !== null &&
  !Array.isArray(value) &&
  !(value instanceof WholeFloat) &&
  !(value instanceof GoObject);

export const entryOf = (dict: Dict, key: string): unknown => (Object.hasOwn(dict, key) ? dict[key] : undefined);

export function keysOf(dict: Dict): string[] {
  const keys = Object.keys(dict);
  spend(keys.length * STEP);
  return keys;
}

export const sortedKeys = (dict: Dict): string[] => keysOf(dict).sort(compareText);

/** Has no prototype, so `__proto__` is a key like any other. */
export const newDict = (): Dict => Object.create(null) as Dict;

export function dictOf(entries: Iterable<readonly [string, unknown]>): Dict {
  const dict = newDict();
  for (const [key, value] of entries) dict[key] = value ?? null;
  return dict;
}

const containerTypes = new WeakMap<object, string>();

/** Marks a slice or map whose elements are not `interface {}`. */
export function typed<Container extends object>(typeName: string, container: Container): Container {
  containerTypes.set(container, typeName);
  return container;
}

export const stringList = (items: string[]): string[] => typed('[]string', items);

export function typeOf(value: unknown): string {
  if (isNil(value)) return '<nil>';
  if (value instanceof GoObject) return value.typeName;
  if (isList(value)) return containerTypes.get(value) ?? '[]interface {}';
  if (isDict(value)) return containerTypes.get(value) ?? 'map[string]interface {}';
  if (floatIn(value) !== undefined) return 'float64';
  if (isInteger(value)) return typeof value === 'bigint' ? 'int64' : 'int';
  return typeof value === 'boolean' ? 'bool' : 'string';
}

/** What a map gives for a key that it lacks. */
export const zeroEntry = (dict: Dict): unknown => (containerTypes.get(dict) === 'map[string]string' ? '' : null);

export function isTrue(value: unknown): boolean {
  if (typeof value !== 'object' || value === null) return Boolean(value) || Number.isNaN(value);
  if (isList(value)) return value.length > 0;
  if (value instanceof WholeFloat) return value.value !== 0;
  return isDict(value) ? keysOf(value).length > 0 : true;
}

export function deepEqual(left: unknown, right: unknown): boolean {
  spend(typeof left === 'string' ? left.length + 1 : STEP);
  if (isNil(left) || isNil(right)) return isNil(left) && isNil(right);
  if (left === right) return true;
  if (typeof left !== 'object' || typeOf(left) !== typeOf(right)) return false;
  if (isList(left) && isList(right))
    return left.length === right.length && left.every((item, index) => deepEqual(item, right[index]));
  if (isDict(left) && isDict(right)) {
    const keys = keysOf(left);
    const same = (key: string) => Object.hasOwn(right, key) && deepEqual(left[key], right[key]);
    return keys.length === keysOf(right).length && keys.every(same);
  }
  return JSON.stringify(left) === JSON.stringify(right);
}

export function deepCopy(value: unknown): unknown {
  spend(STEP);
  if (!isList(value) && !isDict(value)) return value;
  const copy = isList(value) ? value.map(deepCopy) : dictOf(keysOf(value).map((key) => [key, deepCopy(value[key])]));
  const typeName = containerTypes.get(value);
  return typeName ? typed(typeName, copy) : copy;
}
