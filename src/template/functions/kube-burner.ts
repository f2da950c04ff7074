import { reserveList, spend, STEP } from '../budget.js';
import { fail } from '../error.js';
import { fitsInt64 } from '../literals.js';
import { anything, fn, int, text, type FunctionTable } from '../signature.js';
import { goInt, typed } from '../values.js';
import { split } from './strings.js';

function binomial(n: number, k: number): bigint {
  if (n < 0 || k < 0) fail('negative input');
  if (n < k) fail('n < k');
  let result = 1n;
  for (let step = 1; step <= Math.min(k, n - k); step++) {
    spend(STEP);
    result = (result * BigInt(n - step + 1)) / BigInt(step);
    if (!fitsInt64(result)) fail('the result does not fit in an int');
  }
  return result;
}

/** The k-subset of 0..n-1 that has this place in lexicographic order. */
function indexToCombination(index: number, n: number, k: number): number[] {
  if (index < 0 || index >= binomial(n, k)) fail('invalid index');
  reserveList(k);
  const chosen: number[] = [];
  let left = BigInt(index);
  for (let candidate = 0; chosen.length < k; candidate++) {
    spend(STEP);
    const startingHere = binomial(n - candidate - 1, k - chosen.length - 1);
    if (left < startingHere) chosen.push(candidate);
    else left -= startingHere;
  }
  return typed('[]int', chosen);
}

function addressesFor(addresses: string, iteration: number, count: number): string {
  const all = split(' ', addresses);
  const [start, end] = [iteration * count, (iteration + 1) * count];
  if (count <= 0) return '';
  if (start < 0 || end > all.length) fail(`iteration ${iteration} needs ${end} addresses; the list has ${all.length}`);
  return all.slice(start, end).join(' ');
}

const network16 = (index: number) => `${((index >> 8) + 1) & 255}.${index & 255}`;

/** kube-burner's own functions, but for ReadFile, which goes through the host. */
export const kubeBurnerFunctions: FunctionTable = {
  Binomial: fn([int, int], (n, k) => goInt(binomial(n, k))),
  IndexToCombination: fn([anything, int, int, int], (_buffer, index, n, k) => indexToCombination(index, n, k)),
  GetSubnet24: fn([int], (index) => `${((index >> 16) + 1) & 255}.${(index >> 8) & 255}.${index & 255}.0/24`),
  // These two are kube-burner-ocp's.
  GetSubnet16: fn([int], (index) => `${network16(index)}.0.0/16`),
  GetSubnet24In16: fn([int, int], (index, offset) => `${network16(index)}.${offset & 255}.0/24`),
  GetIPAddress: fn([text, int, int], addressesFor),
};
