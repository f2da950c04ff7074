import type { Static } from 'typebox';
import { integer, object } from './schema.js';

const countSchema = (description: string) =>
  object(description, { count: integer('Attempts.'), bytes: integer('Their bodies, sent and received.') });

export const callCountsSchema = object('The calls that the run has made to the API server.', {
  workload: countSchema('Those that its jobs ask for: their objects, namespaces and watchers.'),
  own: countSchema('Those that it makes to check, wait, measure and delete what it made.'),
});
export type CallCounts = Static<typeof callCountsSchema>;
