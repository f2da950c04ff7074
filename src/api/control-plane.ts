import type { Static } from 'typebox';
import { choice, flag, integer, list, number, object, optional, text, textList } from './schema.js';

const component = choice('Where the time was spent.', [
  'flow-control',
  'admission',
  'etcd',
  'api-server',
  'scheduler',
  'controller',
  'node',
]);
export type Component = Static<typeof component>;

const sloSchema = object("One of Kubernetes' own objectives, for one kind of call or for pods.", {
  name: choice('The objective.', ['mutating-calls', 'read-calls', 'pod-startup']),
  scope: text('What was timed, such as POST configmaps.'),
  P99: integer('99th percentile, in milliseconds.'),
  limit: integer('The highest P99 that meets it.'),
  met: flag('Whether P99 is within the limit.'),
  count: integer('Calls or pods behind the figure.'),
});
export type Slo = Static<typeof sloSchema>;

const findingSchema = object('One thing that held the cluster back.', {
  component,
  name: optional(text('The webhook, priority level, node, call or kind of owner.')),
  share: number('Its part, from 0 to 1, of all the time that calls and pods waited.'),
  message: text('The finding and its evidence.'),
});
export type Finding = Static<typeof findingSchema>;

export const controlPlaneSchema = object('The result of the controlPlane measurement.', {
  servers: integer('API server processes whose metrics were read.'),
  slos: list('The missed ones, then the slowest and the busiest few.', sloSchema),
  findings: list('What stands out, the largest first.', findingSchema),
  time: list(
    'Where calls and pods spent their time, whether or not it stands out.',
    object('One component.', { component, seconds: number('Summed over all calls or pods.') }),
  ),
  notes: textList('That nothing stands out, and what limits these figures.'),
});
export type ControlPlane = Static<typeof controlPlaneSchema>;

export const missedSlos = ({ slos }: ControlPlane): string[] =>
  slos
    .filter(({ met }) => !met)
    .map(({ name, scope, P99, limit }) => `${name}: P99 of ${scope} is ${P99}ms, above the SLO of ${limit}ms`);
