import { joinText, reserveList } from '../budget.js';
import { fail } from '../error.js';
import { shortestDecimal } from '../float-format.js';
import { fitsInt64, parseFloat64, parseInteger } from '../literals.js';
import { show } from '../show.js';
import { anything, float, fn, int, text, variadic, type FunctionTable } from '../signature.js';
import { floatIn, GoObject, goFloat, goInt, isInteger, typed } from '../values.js';

const [MIN_INT64, MAX_INT64] = [-(2n ** 63n), 2n ** 63n - 1n];

/** Sprig's loose conversion: what cannot be read as a number is 0. */
export function toInt64(value: unknown): bigint {
  if (isInteger(value) || typeof value === 'boolean') return BigInt(value);
  if (typeof value === 'string') return parseInteger(value.replace(/\.0+$/, '')) ?? 0n;
  if (value instanceof GoObject) return typeof value.toJSON() === 'number' ? BigInt(value.toJSON() as number) : 0n;
  const number = floatIn(value) ?? 0;
  return Math.abs(number) < 2 ** 63 ? BigInt(Math.trunc(number)) : MIN_INT64;
}

function toFloat64(value: unknown): number {
  if (isInteger(value) || typeof value === 'boolean') return Number(value);
  return (typeof value === 'string' ? parseFloat64(value) : floatIn(value)) ?? 0;
}

export function atoi(digits: string): bigint {
  const [, sign, significant] = /^([+-]?)(\d+)$/.exec(digits) ?? [];
  const value = BigInt(`${sign ?? ''}0${significant?.replace(/^0+/, '').slice(0, 20) ?? ''}`);
  if (fitsInt64(value)) return value;
  return value < 0 ? MIN_INT64 : MAX_INT64;
}

const wrapped = (value: bigint): bigint => BigInt.asIntN(64, value);
const divisor = (value: bigint): bigint => value || fail('integer divide by zero');

const foldIntegers = (step: (left: bigint, right: bigint) => bigint) =>
  variadic([toInt64], toInt64, (first, rest) => rest.reduce((left, right) => wrapped(step(left, right)), first));

/** Sprig's float arithmetic is decimal, so that 0.1 + 0.2 is 0.3. The value is units x 10^exponent. */
type Decimal = [units: bigint, exponent: number];

function toDecimal(value: unknown): Decimal {
  const number = toFloat64(value);
  if (!Number.isFinite(number)) fail(`cannot create a decimal from ${show(number)}`);
  const { digits, point } = shortestDecimal(number);
  return [BigInt(digits) * (number < 0 ? -1n : 1n), point - digits.length];
}

const shifted = (units: bigint, places: number): bigint => units * 10n ** BigInt(Math.max(0, places));
const magnitude = (value: bigint): bigint => (value < 0 ? -value : value);

const plus = ([a, m]: Decimal, [b, n]: Decimal): Decimal => [shifted(a, m - n) + shifted(b, n - m), Math.min(m, n)];

const DIVISION_PLACES = 16;

function dividedBy([a, m]: Decimal, [b, n]: Decimal): Decimal {
  if (b === 0n) fail('decimal division by 0');
  const shift = m - n + DIVISION_PLACES;
  const [top, bottom] = [magnitude(shifted(a, shift)), magnitude(shifted(b, -shift))];
  const quotient = (2n * top + bottom) / (2n * bottom);
  return [a < 0 === b < 0 ? quotient : -quotient, -DIVISION_PLACES];
}

const fromDecimal = ([units, exponent]: Decimal): unknown => goFloat(Number(`${units}e${exponent}`));

const foldDecimals = (step: (left: Decimal, right: Decimal) => Decimal) =>
  variadic([toDecimal], toDecimal, (first, rest) => fromDecimal(rest.reduce(step, first)));

function round(value: number, places: number, [roundOn = 0.5]: number[]): unknown {
  const scale = Number(`1e${places}`);
  const scaled = scale * value;
  return goFloat((scaled % 1 >= roundOn ? Math.ceil(scaled) : Math.floor(scaled)) / scale);
}

function untilStep(start: number, stop: number, step: number): number[] {
  const length = step === 0 ? 0 : Math.ceil((stop - start) / step);
  reserveList(length);
  const numbers: number[] = [];
  for (let index = 0; index < length; index++) numbers.push(start + index * step);
  return typed('[]int', numbers);
}

function seq(args: number[]): string {
  if (args.length === 0 || args.length > 3) return '';
  const [start, end] = [args.length === 1 ? 1 : args[0]!, args.at(-1)!];
  const direction = end < start ? -1 : 1;
  return joinText(untilStep(start, end + direction, args.length === 3 ? args[1]! : direction).map(String), ' ');
}

const max = foldIntegers((left, right) => (right > left ? right : left));

export const numberFunctions: FunctionTable = {
  atoi: fn([text], (digits) => goInt(atoi(digits))),
  int: fn([toInt64], goInt),
  int64: fn([toInt64], (value) => value),
  float64: fn([toFloat64], goFloat),
  toDecimal: fn([anything], (octal) => {
    const [, sign, digits] = /^([+-]?)([0-7]+)$/.exec(show(octal)) ?? [];
    return parseInteger(`${sign}0${digits}`) ?? 0n;
  }),
  add: variadic([], toInt64, (terms) => wrapped(terms.reduce((sum, term) => sum + term, 0n))),
  add1: fn([toInt64], (value) => wrapped(value + 1n)),
  sub: fn([toInt64, toInt64], (left, right) => wrapped(left - right)),
  mul: foldIntegers((left, right) => left * right),
  div: fn([toInt64, toInt64], (left, right) => wrapped(left / divisor(right))),
  mod: fn([toInt64, toInt64], (left, right) => left % divisor(right)),
  max,
  biggest: max,
  min: foldIntegers((left, right) => (right < left ? right : left)),
  addf: variadic([], toDecimal, (terms) => fromDecimal(terms.reduce(plus, [0n, 0]))),
  add1f: fn([toDecimal], (value) => fromDecimal(plus(value, [1n, 0]))),
  subf: foldDecimals((left, [units, exponent]) => plus(left, [-units, exponent])),
  mulf: foldDecimals(([a, m], [b, n]) => [a * b, m + n]),
  divf: foldDecimals(dividedBy),
  maxf: variadic([toFloat64], toFloat64, (first, rest) => goFloat(Math.max(first, ...rest))),
  minf: variadic([toFloat64], toFloat64, (first, rest) => goFloat(Math.min(first, ...rest))),
  ceil: fn([toFloat64], (value) => goFloat(Math.ceil(value))),
  floor: fn([toFloat64], (value) => goFloat(Math.floor(value))),
  round: variadic([toFloat64, int], float, round),
  until: fn([int], (count) => untilStep(0, count, count < 0 ? -1 : 1)),
  untilStep: fn([int, int, int], untilStep),
  seq: variadic([], int, seq),
};
