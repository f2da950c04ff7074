import type { ControlPlane } from '../../api/control-plane.js';
import { formatDuration } from '../../api/duration.js';
import type { MeasurementResult, Timeline } from '../../api/measurement-result.js';
import type { JobResult } from '../../api/run-result.js';
import { markup, type Content, type Markup } from './markup.js';
import { Plot, roundStep, type Axis, type Point } from './plot.js';
import { count } from './tables.js';

const CLOCK_STEPS = [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 21_600].map(
  (seconds) => seconds * 1000,
);
const HISTOGRAM_BARS = 40;
const LATENCY_POINTS = 30;

/** What the time before each of a pod's stages is spent on. */
const POD_PHASES = new Map([
  ['PodScheduled', 'Scheduling'],
  ['PodReadyToStartContainers', 'Sandbox'],
  ['Initialized', 'Initialization'],
  ['ContainersStarted', 'Container start'],
  ['Ready', 'Readiness'],
]);

export const latency = (ms: number): string =>
  ms < 1000 ? `${Math.round(ms)} ms` : `${count(Number((ms / 1000).toFixed(ms < 10_000 ? 2 : 1)))} s`;

const timeAxis = (max: number): Axis => ({ max, steps: CLOCK_STEPS, label: (ms) => (ms ? formatDuration(ms) : '0') });
const highest = (values: number[]): number => Math.max(0, ...values);

export const figure = (title: string, content: Content, legend: Record<string, string> = {}): Markup =>
  markup`<figure><figcaption><b>${title}</b>${Object.entries(legend).map(
    ([style, name]) => markup`<span><i class="${style}"></i>${name}</span>`,
  )}</figcaption>${content}</figure>`;

export function rateChart({ timeline }: JobResult, width?: number): Content {
  if (!timeline?.offered.length) return undefined;
  const { sliceMs } = timeline;
  const perSecond = (counts: number[]) => counts.map((requests) => (requests * 1000) / sliceMs);
  const [offered, succeeded, failed] = [
    perSecond(timeline.offered),
    perSecond(timeline.succeeded),
    perSecond(timeline.failed),
  ];
  const answered = succeeded.map((value, slice) => value + failed[slice]!);
  const plot = new Plot(
    timeAxis(offered.length * sliceMs),
    { max: highest([...offered, ...answered]), label: count },
    width,
  );
  const bars = succeeded.map((value, slice) => {
    const span: [number, number] = [slice * sliceMs, (slice + 1) * sliceMs];
    return [
      plot.bar(span, [0, value], 'soft', `${count(value)}/s succeeded`),
      plot.bar(span, [value, answered[slice]!], 'bad', `${count(failed[slice]!)}/s failed`),
    ];
  });
  const steps = offered.flatMap((value, slice): Point[] => [
    [slice * sliceMs, value],
    [(slice + 1) * sliceMs, value],
  ]);
  const legend = { ink: 'offered', soft: 'achieved', ...(failed.some(Boolean) && { bad: 'failed' }) };
  return figure(
    'Requests per second',
    plot.draw('Offered and achieved rate over time', bars, plot.line(steps, 'ink')),
    legend,
  );
}

/** Few enough points that each stands on several samples, so that the mean is a trend and not noise. */
function widened({ points, stepMs }: Timeline, start: number): Timeline {
  const span = points.at(-1)!.at + stepMs - start;
  const wideMs = stepMs * Math.ceil(span / stepMs / LATENCY_POINTS);
  const wide = new Map<number, Timeline['points'][number]>();
  for (const point of points) {
    const at = Math.floor((point.at - start) / wideMs) * wideMs;
    const { count: samples = 0, sum = 0, max = 0 } = wide.get(at) ?? {};
    wide.set(at, { at, count: samples + point.count, sum: sum + point.sum, max: Math.max(max, point.max) });
  }
  return { stepMs: wideMs, points: [...wide.values()] };
}

export function latencyChart({ timeline }: MeasurementResult, { startTime }: JobResult): Content {
  const [first] = timeline.points;
  if (!first) return undefined;
  const { points, stepMs } = widened(timeline, Math.min(first.at, startTime ? Date.parse(startTime) : Infinity));
  const plot = new Plot(timeAxis(points.at(-1)!.at + stepMs), {
    max: highest(points.map(({ max }) => max)),
    label: latency,
  });
  const line = (style: string, value: (point: (typeof points)[number]) => number) =>
    plot.line(
      points.map((point) => [point.at + stepMs / 2, value(point)]),
      style,
    );
  const lines = [line('warm', ({ max }) => max), line('main', (point) => point.sum / point.count)];
  return figure('Latency by time of creation', plot.draw('Latency over time', lines), {
    main: 'mean',
    warm: 'slowest',
  });
}

export function distributionChart({ quantiles: [last], histograms, unit }: MeasurementResult): Content {
  const histogram = last && histograms[last.quantileName];
  if (!histogram) return undefined;
  const size = roundStep(Math.max(1, histogram.max / HISTOGRAM_BARS));
  const bins = Array.from({ length: Math.floor(histogram.max / size) + 1 }, () => 0);
  for (const [value, times] of histogram.buckets) bins[Math.floor(Math.min(value, histogram.max) / size)]! += times;
  const label = unit ? count : latency;
  const plot = new Plot({ max: bins.length * size, label }, { max: highest(bins), label: count });
  const bars = bins.map((times, bin) =>
    plot.bar(
      [bin * size, (bin + 1) * size],
      [0, times],
      'main',
      `${count(times)} from ${label(bin * size)} to ${label((bin + 1) * size)}`,
    ),
  );
  const markers = plot.markers([
    [last.P50, 'P50'],
    [last.P95, 'P95'],
    [last.P99, 'P99'],
  ]);
  return figure(
    `Distribution of ${last.quantileName}${unit ? ` (${unit})` : ''}`,
    plot.draw('Histogram', bars, markers),
  );
}

interface Bar {
  name: string;
  from: number;
  to: number;
  note: string;
}

function barList(bars: Bar[], style: string): Markup {
  const share = (value: number) => ((100 * value) / (highest(bars.map(({ to }) => to)) || 1)).toFixed(1);
  return markup`<div class="bars">${bars.map(
    ({ name, from, to, note }) =>
      markup`<span>${name}</span><div><i class="${style}" style="margin-left:${share(from)}%;width:${share(to - from)}%"></i></div><small>${note}</small>`,
  )}</div>`;
}

/** Uses means, since the means of the stages add up to the total and percentiles do not. */
export function startUpChart({ name, quantiles }: MeasurementResult): Content {
  const stages = [...POD_PHASES.keys()].flatMap(
    (stage) => quantiles.find(({ quantileName }) => quantileName === stage) ?? [],
  );
  const whole = highest(stages.map(({ avg }) => avg));
  if (!name.startsWith('pod') || stages.length < 2 || whole === 0) return undefined;
  // Stages that were reported together cannot be told apart, so they share a bar.
  const ends = [...new Set(stages.map(({ avg }) => avg))].sort((a, b) => a - b);
  const bars = ends.map((to, index) => {
    const from = ends[index - 1] ?? 0;
    const phases = stages.filter(({ avg }) => avg === to).map(({ quantileName }) => POD_PHASES.get(quantileName));
    const note = `${latency(to - from)} · ${Math.round((100 * (to - from)) / whole)}%`;
    return { name: phases.join(' + '), from, to, note };
  });
  return figure(`Where the mean start-up of ${latency(whole)} goes`, barList(bars, 'main'));
}

export function waitingChart({ time }: ControlPlane): Content {
  const whole = time.reduce((sum, { seconds }) => sum + seconds, 0);
  let to = 0;
  const bars = time.map(({ component, seconds }) => {
    const note = `${latency(seconds * 1000)} · ${Math.round((100 * seconds) / whole)}%`;
    return { name: component, from: to, to: (to += seconds), note };
  });
  return whole > 0 && figure('Where calls and pods spent their time', barList(bars, 'main'));
}

export function nodesChart({ slowestNodes = [] }: MeasurementResult): Content {
  const bars = slowestNodes.map(({ node, avg, max, count: samples }) => {
    return { name: node, from: 0, to: avg, note: `${latency(avg)} · max ${latency(max)} · n=${count(samples)}` };
  });
  return bars.length > 0 && figure('Slowest nodes, by mean', barList(bars, 'soft'));
}
