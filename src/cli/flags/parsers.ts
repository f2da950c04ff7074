import { InvalidArgumentError } from 'commander';
import { durationMs, isDuration } from '../../api/duration.js';

export const wholeNumber =
  (min: number, max = Number.MAX_SAFE_INTEGER) =>
  (text: string): number => {
    if (/^\d+$/.test(text) && Number(text) >= min && Number(text) <= max) return Number(text);
    const range = max === Number.MAX_SAFE_INTEGER ? `${min} or more` : `from ${min} to ${max}`;
    throw new InvalidArgumentError(`It must be a whole number, ${range}.`);
  };

export const portNumber = wholeNumber(0, 65_535);

export const durationOfAtLeast =
  (least: string) =>
  (text: string): string => {
    if (isDuration(text) && durationMs(text) >= durationMs(least)) return text;
    throw new InvalidArgumentError(`It must be a duration such as 30s or 5m, and at least ${least}.`);
  };

/** Aborts on the first SIGTERM or SIGINT; a second of the same kind ends the process at once. */
export function shutdownSignal(): AbortSignal {
  const controller = new AbortController();
  for (const name of ['SIGTERM', 'SIGINT']) process.once(name, () => controller.abort());
  return controller.signal;
}
