// Reads the few counters that we need from a Prometheus text page of any size, as it streams in.

const CALL = ['verb', 'group', 'resource', 'subresource', 'scope'];

/** Each series that is kept: its name on the page, and the labels by which it is summed. */
const SERIES = {
  sliBuckets: ['apiserver_request_sli_duration_seconds_bucket', [...CALL, 'le']],
  sliSeconds: ['apiserver_request_sli_duration_seconds_sum', CALL],
  callSeconds: ['apiserver_request_duration_seconds_sum', CALL],
  calls: ['apiserver_request_duration_seconds_count', CALL],
  queueSeconds: ['apiserver_flowcontrol_request_wait_duration_seconds_sum', ['priority_level']],
  queued: ['apiserver_flowcontrol_request_wait_duration_seconds_count', ['priority_level']],
  rejected: ['apiserver_flowcontrol_rejected_requests_total', ['priority_level']],
  webhookSeconds: ['apiserver_admission_webhook_admission_duration_seconds_sum', ['name']],
  webhookCalls: ['apiserver_admission_webhook_admission_duration_seconds_count', ['name']],
  etcdSeconds: ['etcd_request_duration_seconds_sum', []],
  etcdCalls: ['etcd_request_duration_seconds_count', []],
  cacheWaitSeconds: ['apiserver_watch_cache_read_wait_seconds_sum', []],
} satisfies Record<string, [string, string[]]>;

export type Series = keyof typeof SERIES;
/** For each series, the sums by `keyOf` their label values. */
export type Counters = Record<Series, Map<string, number>>;

export const ALL_SERIES = Object.keys(SERIES) as Series[];
export const noCounters = () => Object.fromEntries(ALL_SERIES.map((series) => [series, new Map()])) as Counters;

// A label's value stays escaped, so it never holds a line end.
export const keyOf = (values: string[]): string => values.join('\n');
export const valuesIn = (key: string): string[] => key.split('\n');

const BY_NAME = new Map(ALL_SERIES.map((series) => [SERIES[series][0], series]));
const START_TIME = 'process_start_time_seconds';
const LABEL = /([\w]+)="((?:[^"\\]|\\.)*)"/g;
const LONGEST_LINE = 1 << 20;

export class MetricsPage {
  readonly counters = noCounters();
  /** When the server's process began, in seconds since 1970 on its own clock. */
  startedAt?: number;
  private pending = '';

  write(text: string): void {
    const lines = (this.pending + text).split('\n');
    this.pending = lines.pop()!;
    if (this.pending.length > LONGEST_LINE) throw new Error('the page is not in the text format of Prometheus');
    for (const line of lines) this.readLine(line);
  }

  end(): this {
    if (this.pending) throw new Error('the page was cut short');
    return this;
  }

  private readLine(line: string): void {
    const name = line.slice(0, line.search(/[{ ]/));
    const series = BY_NAME.get(name);
    if (!series && name !== START_TIME) return;
    const valueAt = Math.max(name.length, line.lastIndexOf('}') + 1);
    const value = Number.parseFloat(line.slice(valueAt));
    if (!Number.isFinite(value)) return;
    if (!series) return void (this.startedAt = value);
    const labels = new Map<string, string>();
    for (const [, label, text] of line.matchAll(LABEL)) labels.set(label!, text!);
    // Through a buffer, since a slice of a string would keep its whole chunk of the page alive.
    const key = Buffer.from(keyOf(SERIES[series][1].map((label) => labels.get(label) ?? ''))).toString();
    this.counters[series].set(key, (this.counters[series].get(key) ?? 0) + value);
  }
}
