// Reads metric and alert profiles, and compiles their templates.

import type { TSchema } from 'typebox';
import { Failure, messageOf } from '../../api/failure.js';
import { choice, flag, list, object, optional, text } from '../../api/schema.js';
import { compileTemplate, goFloat, type Template } from '../../template/index.js';
import type { Access } from '../../workload/access.js';
import { ConfigDocument, isFields, type Path } from '../../workload/config-yaml.js';
import { conform } from '../../workload/conform.js';
import { withoutCredentials } from '../../workload/http.js';
import { indexNameProblem } from '../indexers/indexer.js';

const metricSchema = object('One query.', {
  query: text('PromQL, as a Go template.', { minLength: 1 }),
  metricName: text('Name of its documents.', { minLength: 1, maxLength: 200 }),
  instant: optional(flag('One sample at the end of the job.')),
  captureStart: optional(flag('With instant: another sample at the start, named <metricName>-start.')),
  indexName: optional(text('An index other than defaultIndex.')),
});

const alertSchema = object('One alert.', {
  expr: text('PromQL, as a Go template. Each series that it returns is an alert.', { minLength: 1 }),
  description: optional(text('A Go template that sees $labels and $value.')),
  severity: optional(choice('error and critical fail the run.', ['info', 'warning', 'error', 'critical'])),
});

export interface ProfileQuery {
  /** File, line and field. */
  where: string;
  promql(elapsed: string): string;
}

export interface MetricQuery extends ProfileQuery {
  metricName: string;
  instant?: boolean;
  captureStart?: boolean;
  indexName?: string;
}

export interface AlertRule extends ProfileQuery {
  severity: string;
  describe(labels: Record<string, string>, value: number): string;
}

/** A profile is a bare list or, in the oldest layout, a list under one key. */
async function readProfile<Entry extends TSchema>(location: string, key: string, entry: Entry, access: Access) {
  const document = ConfigDocument.parse(await access.readText(location), withoutCredentials(location));
  const schema = list('The profile.', entry);
  if (document.value === undefined || document.value === null) throw document.failure([], 'the profile is empty');
  if (!isFields(document.value)) return { document, root: [], entries: conform(document, schema) };
  if (document.value.groups ?? document.valueAt(['spec', 'groups']))
    throw document.failure([], 'these are Prometheus rules; a profile is a plain list of queries, without groups');
  conform(document, object('The profile.', { [key]: schema }));
  return { document, root: [key], entries: document.value[key] as ReturnType<typeof conform<typeof schema>> };
}

/** Compiles one field, so that its mistakes show before the run and name their place in the profile. */
function fieldTemplate(document: ConfigDocument, path: Path, source: string, access: Access) {
  const placed = <Result>(action: () => Result): Result => {
    try {
      return action();
    } catch (error) {
      throw new Failure('InvalidSpec', `${document.where(path)}: ${messageOf(error).replace(/^:\d+: /, '')}`);
    }
  };
  const template: Template = placed(() => compileTemplate(source, { name: '', host: { env: access.env } }));
  return (data: unknown) => placed(() => template.render(data));
}

function profileQuery(document: ConfigDocument, path: Path, source: string, access: Access): ProfileQuery {
  const render = fieldTemplate(document, path, source, access);
  const promql = (elapsed: string) => render({ ...access.vars, elapsed });
  promql('1m');
  return { where: document.where(path), promql };
}

export async function loadMetricProfile(location: string, access: Access): Promise<MetricQuery[]> {
  const { document, root, entries } = await readProfile(location, 'metrics', metricSchema, access);
  return entries.map(({ query, ...options }, index) => {
    const problem = options.indexName && indexNameProblem(options.indexName);
    if (problem) throw document.failure([...root, index, 'indexName'], problem);
    return { ...options, ...profileQuery(document, [...root, index, 'query'], query, access) };
  });
}

export async function loadAlertProfile(location: string, access: Access): Promise<AlertRule[]> {
  const { document, root, entries } = await readProfile(location, 'alerts', alertSchema, access);
  return entries.map(({ expr, description, severity = 'info' }, index) => {
    const source = `{{$labels := .Labels}}{{$value := .Value}}${description ?? ''}`;
    const render = fieldTemplate(document, [...root, index, 'description'], source, access);
    return {
      ...profileQuery(document, [...root, index, 'expr'], expr, access),
      severity,
      describe: (labels, value) => render({ Labels: labels, Value: goFloat(Math.round(value * 1000) / 1000) }) || expr,
    };
  });
}
