import { messageOf } from '../api/failure.js';
import { encodingOf } from '../api/text-encoding.js';
import { eventLine, quoted, type EventLine, type Label, type LabelLimits } from './event-line.js';
import { Refusal } from './refusal.js';

// The forms in which POST /event takes events: query parameters, a form body, a JSON event or a JSON batch.

const NUMBER = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$|^[+-]?(inf|infinity|nan)$/i;

const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

/** As in oneShotMetricsServer, a `value` that is not a number is a label like any other. */
function fromParameters(parameters: Label[], limits: LabelLimits): EventLine {
  const isValue = ([name, text]: Label) => name === 'value' && NUMBER.test(text);
  const values = parameters.filter(isValue);
  if (values.length === 0) return eventLine(parameters, 1, limits);
  if (values.length > 1) throw new Refusal(400, 'value is given twice');
  const labels = parameters.filter((parameter) => !isValue(parameter));
  return eventLine(labels, Number(values[0]![1]), limits);
}

function labelsOf(fields: Record<string, unknown>): Label[] {
  return Object.entries(fields).map(([name, value]) => {
    if (typeof value === 'string' || typeof value === 'number' || typeof value === 'boolean')
      return [name, String(value)];
    throw new Refusal(400, `label ${quoted(name)} must be a string, a number or a boolean`);
  });
}

/** `{"labels": {"a": "b"}, "value": 2}`, or flat: `{"a": "b", "value": 2}`. */
function fromJson(event: unknown, query: Label[], limits: LabelLimits): EventLine {
  if (!isObject(event)) throw new Refusal(400, 'an event must be a JSON object');
  const { value, ...fields } = event;
  if (value !== undefined && typeof value !== 'number' && !(typeof value === 'string' && NUMBER.test(value)))
    throw new Refusal(400, 'value must be a number');
  const stray = isObject(fields.labels) ? Object.keys(fields).find((name) => name !== 'labels') : undefined;
  if (stray !== undefined) throw new Refusal(400, `unknown field ${quoted(stray)}: beside labels there is only value`);
  const labels = labelsOf(isObject(fields.labels) ? fields.labels : fields);
  if (value === undefined && query.length === 0) return eventLine(labels, 1, limits);
  if (query.length === 0) return eventLine(labels, Number(value), limits);
  return fromParameters([...query, ...labels, ...(value === undefined ? [] : labelsOf({ value }))], limits);
}

function fromBatch(events: unknown[], query: Label[], limits: LabelLimits): EventLine[] {
  if (query.length > 0) throw new Refusal(400, 'a batch takes no query parameters: put the labels in each event');
  return events.map((event, index) => {
    try {
      return fromJson(event, query, limits);
    } catch (error) {
      throw new Refusal(400, `event ${index}: ${messageOf(error)}`);
    }
  });
}

function decode(body: Buffer): string {
  try {
    return new TextDecoder(encodingOf(body), { fatal: true }).decode(body);
  } catch {
    throw new Refusal(400, 'the body is not valid UTF-8');
  }
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new Refusal(400, `the body is not JSON: ${messageOf(error)}`);
  }
}

/** All the events of one request. One bad event refuses them all. */
export function postedEvents(query: string, type: string, body: Buffer | undefined, limits: LabelLimits): EventLine[] {
  const parameters = [...new URLSearchParams(query)];
  if (!body?.length) return [fromParameters(parameters, limits)];
  const mediaType = type.split(';')[0]!.trim().toLowerCase();
  if (mediaType === 'application/x-www-form-urlencoded') {
    const form = decode(body).trimEnd();
    if (/^\s*[[{]/.test(form)) throw new Refusal(400, 'the body looks like JSON: set Content-Type: application/json');
    return [fromParameters([...parameters, ...new URLSearchParams(form)], limits)];
  }
  if (mediaType !== 'application/json')
    throw new Refusal(415, 'a body must be application/json or application/x-www-form-urlencoded');
  const json = parseJson(decode(body));
  const batch = isObject(json) && Object.keys(json).length === 1 ? json.events : json;
  return Array.isArray(batch) ? fromBatch(batch, parameters, limits) : [fromJson(json, parameters, limits)];
}
