import type { BurnerJobStatus } from '../../api/burner-job.js';
import type { JobStatus } from '../../api/run-result.js';
import { count, oneLine, rate } from '../../results/report/tables.js';
import { summaryTable } from '../../results/report/summary-table.js';

const BAR_WIDTH = 30;
const MOST_BARS = 5;

export const summaryOf = ({ uuid = '', startTime = '', jobs = [], problems = [], ...rest }: BurnerJobStatus): string =>
  summaryTable({ ...rest, uuid, startTime, jobs, problems });

function headline({ phase = 'Pending', activity, conditions }: BurnerJobStatus): string {
  const detail = (phase === 'Running' && activity) || conditions?.find(({ type }) => type === 'Ready')?.message;
  return oneLine(detail ? `${phase}: ${detail}` : `${phase}: waiting for the operator`);
}

function progress(job: JobStatus, withBar: boolean): string {
  const { expected, succeeded, failed } = job.objects;
  const filled = Math.min(BAR_WIDTH, Math.floor((BAR_WIDTH * (succeeded + failed)) / Math.max(1, expected)));
  const stage = job.measurements?.find(({ unit }) => !unit)?.quantiles[0];
  return [
    withBar && '█'.repeat(filled).padEnd(BAR_WIDTH, '░'),
    `${job.name} ${count(succeeded)}/${count(expected)}`,
    failed > 0 && `${count(failed)} failed`,
    job.qps.achieved !== undefined && `${rate(job.qps.achieved)}/s`,
    job.throttling && `throttled to ${rate(job.qps.accepted)}/s`,
    stage &&
      `${stage.quantileName} P99 ${count(stage.P99)}${stage.margin === undefined ? '' : ` ±${count(stage.margin)}`} ms`,
  ]
    .filter(Boolean)
    .join('  ');
}

/** In a terminal, a view that is drawn over itself; elsewhere, a line for each change. */
export class ProgressView {
  private shown = '';

  constructor(private readonly stream: NodeJS.WriteStream) {}

  show(status: BurnerJobStatus): void {
    const { isTTY, columns, rows } = this.stream;
    const running = (status.jobs ?? []).filter(({ phase }) => phase === 'Running');
    const parts = [headline(status), ...running.slice(-MOST_BARS).map((job) => progress(job, isTTY))];
    const frame = () =>
      [...parts, '', ...summaryOf({ ...status, endTime: undefined }).split('\n')]
        .slice(0, (rows || 24) - 1)
        .map((line) => line.slice(0, (columns || 80) - 1))
        .join('\n');
    const text = isTTY ? frame() : parts.join('  ');
    if (text === this.shown) return;
    this.clear();
    this.stream.write(`${text}\n`);
    this.shown = text;
  }

  clear(): void {
    if (this.stream.isTTY && this.shown) this.stream.write(`\x1b[${this.shown.split('\n').length}F\x1b[J`);
    this.shown = '';
  }
}
