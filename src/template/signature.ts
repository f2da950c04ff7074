// Declares a template function by its parameter types, which are checked at each call as Go checks them.

import { fail } from './error.js';
import {
  floatIn,
  isDict,
  isInteger,
  isList,
  isNil,
  newDict,
  typeOf,
  type Dict,
  type TemplateFunction,
} from './values.js';

/** All of the outside world that a template can see. */
export interface Host {
  env?: Record<string, string>;
  readFile?: (path: string) => string;
  lookUpHost?: (name: string) => string[];
  /** With a seed, the random functions give the same results in every render. */
  seed?: string;
}

export type { TemplateFunction };
export type FunctionTable = Record<string, TemplateFunction>;

type Parameter<Type> = (value: unknown) => Type;
type Arguments<List> = { [Index in keyof List]: List[Index] extends Parameter<infer Type> ? Type : never };

export const wrongType = (expected: string, value: unknown): never =>
  fail(`wrong type for value; expected ${expected}; got ${isNil(value) ? 'no value' : typeOf(value)}`);

export const anything: Parameter<unknown> = (value) => value ?? null;
export const text: Parameter<string> = (value) => (typeof value === 'string' ? value : wrongType('string', value));
export const bool: Parameter<boolean> = (value) => (typeof value === 'boolean' ? value : wrongType('bool', value));
export const list: Parameter<unknown[]> = (value) => (isList(value) ? value : wrongType('a list', value));
export const float: Parameter<number> = (value) =>
  floatIn(value) ?? (isInteger(value) ? Number(value) : wrongType('float64', value));

/** Takes an int64 too, which Go refuses. */
export const int: Parameter<number> = (value) => {
  const number = isInteger(value) ? Number(value) : floatIn(value);
  return Number.isInteger(number) ? number! : wrongType('int', value);
};

export const dict: Parameter<Dict> = (value) => {
  if (isNil(value)) return newDict();
  return isDict(value) ? value : wrongType('a map', value);
};

export function fn<const List extends readonly Parameter<unknown>[]>(
  parameters: List,
  body: (...args: Arguments<List>) => unknown,
): TemplateFunction {
  const call = body as (...args: unknown[]) => unknown;
  return (args) => {
    if (args.length !== parameters.length) fail(`wrong number of args: want ${parameters.length} got ${args.length}`);
    for (let index = 0; index < args.length; index++) args[index] = parameters[index]!(args[index]);
    return call(...args);
  };
}

/** The body gets the trailing arguments as one list. */
export function variadic<const List extends readonly Parameter<unknown>[], Rest>(
  parameters: List,
  rest: Parameter<Rest>,
  body: (...args: [...Arguments<List>, Rest[]]) => unknown,
): TemplateFunction {
  const call = body as (...args: unknown[]) => unknown;
  return (args) => {
    if (args.length < parameters.length)
      fail(`wrong number of args: want at least ${parameters.length} got ${args.length}`);
    if (parameters.length === 0) return call(args.map(rest));
    const fixed = parameters.map((convert, index) => convert(args[index]));
    return call(...fixed, args.slice(parameters.length).map(rest));
  };
}

/** Adds sprig's `mustX` twin of each function, for those that fail in the same cases under both names. */
export const withMustTwins = (table: FunctionTable): FunctionTable => ({
  ...table,
  ...Object.fromEntries(
    Object.entries(table).map(([name, body]) => [`must${name[0]!.toUpperCase()}${name.slice(1)}`, body]),
  ),
});
