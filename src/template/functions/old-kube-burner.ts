import { reserveList } from '../budget.js';
import { fail } from '../error.js';
import { fn, variadic, type FunctionTable } from '../signature.js';
import { goInt, typed } from '../values.js';
import { toInt64 } from './numbers.js';
import { randomFunctions } from './random.js';

// The functions that kube-burner had up to version 0.17.

/** They took a number in any form, also as text. */
const whole = (value: unknown) => Number(toInt64(value));

/** Each with what replaces it today. */
export const OLD_FUNCTIONS = new Map([
  ['multiply', 'mul'],
  ['rand', 'randAlphaNum'],
  ['randInteger', 'randInt'],
  ['sequence', 'untilStep'],
]);

export const oldKubeBurnerFunctions: FunctionTable = {
  multiply: variadic([toInt64], toInt64, (first, rest) =>
    goInt(rest.reduce((product, factor) => BigInt.asIntN(64, product * factor), first)),
  ),
  rand: fn([whole], (length) => randomFunctions.randAlphaNum!([length])),
  // The second argument is the number of choices, not the upper end.
  randInteger: fn([whole, whole], (least, choices) =>
    choices > 0 ? randomFunctions.randInt!([least, least + choices]) : fail('the second argument must be above 0'),
  ),
  sequence: fn([whole, whole], (first, last) => {
    reserveList(last - first + 1);
    return typed(
      '[]int',
      Array.from({ length: last - first + 1 }, (_, index) => first + index),
    );
  }),
};
