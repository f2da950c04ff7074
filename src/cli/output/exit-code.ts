const EXIT_CODES = new Map([
  ['Timeout', 2],
  ['AlertFired', 3],
  ['ThresholdExceeded', 4],
  ['MeasurementFailed', 4],
  ['Regressed', 4],
]);

/** kube-burner's exit codes. As there, of several failures that have a code of their own, the last counts. */
export const exitCodeOf = (problems: { reason: string }[]): number =>
  problems.map(({ reason }) => EXIT_CODES.get(reason)).findLast(Boolean) ?? Math.min(problems.length, 1);
