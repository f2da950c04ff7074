import type { ControlPlane } from '../../api/control-plane.js';
import type { JobStatus } from '../../api/run-result.js';
import { count, type Table } from './tables.js';

// The words and the table in which every format shows a job's control plane.

/** The jobs that have a result; in an incremental load without one of its own, that of the last step. */
export const controlPlanesOf = (jobs: JobStatus[]): [job: string, ControlPlane][] =>
  jobs.flatMap(({ name, controlPlane, steps }): [string, ControlPlane][] => {
    const shown = controlPlane ?? steps?.at(-1)?.controlPlane;
    return shown ? [[name, shown]] : [];
  });

export function slosText({ slos, servers }: ControlPlane): string {
  const missed = slos.filter(({ met }) => !met).length;
  const verdict = missed > 0 ? `${missed} ${missed === 1 ? 'SLO' : 'SLOs'} missed` : 'all SLOs met';
  return `${slos.length > 0 ? verdict : 'no SLO judged'}, ${servers} API ${servers === 1 ? 'server' : 'servers'} seen`;
}

export const slosTable = ({ slos }: ControlPlane): Table => ({
  headings: ['SLO', 'Scope', '>P99 (ms)', '>Limit', '>Count', 'Met'],
  rows: slos.map((slo) => [
    slo.name,
    slo.scope,
    count(slo.P99),
    count(slo.limit),
    count(slo.count),
    slo.met ? 'yes' : 'NO',
  ]),
});

export const findingLines = ({ findings, notes }: ControlPlane): string[] => [
  ...findings.map(({ message }, index) => `${index + 1}. ${message}`),
  ...notes,
];
