// Limits the time and memory that one render may take.

import { getHeapStatistics } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { fail } from './error.js';

// Rendering is synchronous, so one module-wide budget serves whichever render is under way.

export interface Limits {
  maxOutputBytes: number;
  maxMillis: number;
}

export const DEFAULT_LIMITS: Limits = { maxOutputBytes: 16 * 1024 * 1024, maxMillis: 5000 };

/** Work is counted in characters handled; one step of a loop, or one call, counts as this many. */
export const STEP = 32;
const WORK_BETWEEN_CHECKS = 200_000;
const BYTES_PER_ITEM = 8;
const MEMORY_ALLOWANCE = 256 * 1024 * 1024;

let limits = DEFAULT_LIMITS;
let work = 0;
/** Set at the first check, so that an ordinary render never reads the clock. */
let ceiling: { time: number; memory: number } | undefined;

export function startBudget(given: Limits): void {
  limits = given;
  work = 0;
  ceiling = undefined;
}

function memoryInUse(): number {
  const { used_heap_size, external_memory } = getHeapStatistics();
  return used_heap_size + external_memory;
}

const tooSlow = (): never => fail(`rendering took over ${limits.maxMillis} ms; does a loop never end?`);

function checkCeiling(): number {
  work = 0;
  const [time, memory] = [performance.now(), memoryInUse()];
  ceiling ??= { time: time + limits.maxMillis, memory: memory + MEMORY_ALLOWANCE };
  if (time > ceiling.time) tooSlow();
  if (memory > ceiling.memory) fail(`rendering took over ${MEMORY_ALLOWANCE} bytes of memory`);
  return ceiling.time - time;
}

export function spend(amount: number): void {
  work += amount;
  if (work > WORK_BETWEEN_CHECKS) checkCeiling();
}

/** To be called before a text of this length is built. */
export function reserveText(length: number): void {
  if (length > limits.maxOutputBytes) fail(`the text would be over the limit of ${limits.maxOutputBytes} bytes`);
  if (length > 0) spend(length);
}

/** To be called before a list of this length is built. */
export function reserveList(length: number): void {
  const most = Math.floor(limits.maxOutputBytes / BYTES_PER_ITEM);
  if (length > most) fail(`the list would be over the limit of ${most} items`);
  if (length > 0) spend(length * BYTES_PER_ITEM);
}

/** `Array.join` that stays within the budget. */
export function joinText(parts: readonly string[], separator: string): string {
  let length = separator.length * (parts.length - 1);
  for (const part of parts) length += part.length;
  reserveText(length);
  return parts.join(separator);
}

/** Runs work that is slow by design, such as making a key. Only a tenth of its time counts. */
export function slowly<Result>(task: () => Result): Result {
  checkCeiling();
  const start = performance.now();
  const result = task();
  ceiling!.time += (performance.now() - start) * 0.9;
  return result;
}

/** Runs code that does not count its own work, and stops it when the time is up. */
export function interruptibly<Result>(task: () => Result): Result {
  const timeout = Math.ceil(checkCeiling()) + 1;
  try {
    return runInNewContext('task()', Object.assign(watchedContext, { task }), { timeout }) as Result;
  } catch (error) {
    if ((error as { code?: string }).code === 'ERR_SCRIPT_EXECUTION_TIMEOUT') tooSlow();
    throw error;
  }
}

const watchedContext = {};
