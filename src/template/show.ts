// Prints a value as Go does when no format is given.

import { joinText, spend, STEP } from './budget.js';
import { showFloat } from './float-format.js';
import { floatIn, isDict, isList, isNil, sortedKeys, type GoObject } from './values.js';

/** A list or map in Go's notation, with each element and key written by `element`; undefined for other values. */
export function showContainer(value: unknown, element: (item: unknown) => string): string | undefined {
  spend(STEP);
  if (isList(value)) return `[${joinText(value.map(element), ' ')}]`;
  if (!isDict(value)) return undefined;
  const entries = sortedKeys(value).map((key) => `${element(key)}:${element(value[key])}`);
  return `map[${joinText(entries, ' ')}]`;
}

/** Go's `%v`. */
export function show(value: unknown): string {
  if (typeof value === 'string') return value;
  if (Number.isSafeInteger(value)) return `${value as number}`;
  if (isNil(value)) return '<nil>';
  const float = floatIn(value);
  if (float !== undefined) return showFloat(float);
  const container = typeof value === 'object' ? showContainer(value, show) : undefined;
  return container ?? (value as number | bigint | boolean | GoObject).toString();
}

/** `fmt.Sprint`: a space goes between two operands when neither is a string. */
export function sprint(values: unknown[]): string {
  const spaced = (index: number) =>
    index > 0 && typeof values[index] !== 'string' && typeof values[index - 1] !== 'string';
  return joinText(
    values.map((value, index) => (spaced(index) ? ' ' : '') + show(value)),
    '',
  );
}
