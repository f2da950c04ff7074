// The forms in which POST /event takes events: query parameters, a form, a JSON event or batch, or a webhook's call.

import { isUtf8 } from 'node:buffer';
import { messageOf } from '../api/failure.js';
import { encodingOf } from '../api/text-encoding.js';
import { eventLine, quoted, type EventLine, type Label, type LabelLimits } from './event-line.js';
import { Refusal } from './refusal.js';

export interface Posted {
  lines: EventLine[];
  /** A part of the request that made no label, and why. */
  ignored?: string;
}

type Fields = Record<string, unknown>;

const NUMBER = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$|^[+-]?(inf|infinity|nan)$/i;
const JSON_STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;
const FORM = 'application/x-www-form-urlencoded';

const isObject = (value: unknown): value is Fields =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

/** Bytes that are not UTF-8 are read as Latin-1, which is what older Windows tools send. */
function parametersIn(text: string): Label[] {
  const asUtf8 = (escapes: string) => {
    const bytes = Buffer.from(escapes.replaceAll('%', ''), 'hex');
    return isUtf8(bytes) ? escapes : encodeURIComponent(bytes.toString('latin1'));
  };
  return [...new URLSearchParams(text.replace(/(?:%[89a-f][\da-f])+/gi, asUtf8))];
}

/** As in oneShotMetricsServer, a `value` that is not a number is a label like any other. */
function fromParameters(parameters: Label[], limits: LabelLimits): EventLine {
  const isValue = ([name, text]: Label) => name === 'value' && NUMBER.test(text);
  const values = parameters.filter(isValue);
  if (values.length === 0) return eventLine(parameters, 1, limits);
  if (values.length > 1) throw new Refusal(400, 'value is given twice');
  const labels = parameters.filter((parameter) => !isValue(parameter));
  return eventLine(labels, Number(values[0]![1]), limits);
}

/** Of a parameter that is given twice the first counts, as in oneShotMetricsServer. */
function firstOfEach(parameters: Label[]): { first: Label[]; ignored?: string } {
  const first = new Map<string, string>();
  let ignored: string | undefined;
  for (const [name, text] of parameters) {
    if (!first.has(name)) first.set(name, text);
    else if (first.get(name) !== text) ignored = `the second value of ${quoted(name)}`;
  }
  return { first: [...first], ignored };
}

function labelsOf(fields: Fields): Label[] {
  return Object.entries(fields).flatMap(([name, value]): Label[] => {
    if (value === null || value === undefined) return [];
    if (typeof value === 'string' || typeof value === 'boolean') return [[name, String(value)]];
    throw new Refusal(400, `label ${quoted(name)} must be a string, a number or a boolean`);
  });
}

/** `{"labels": {"a": "b"}, "value": 2}`, or flat: `{"a": "b", "value": 2}`. */
function fromJson(event: unknown, query: Label[], limits: LabelLimits): EventLine {
  if (!isObject(event)) throw new Refusal(400, 'an event must be a JSON object');
  const { value = null, ...fields } = event;
  if (value !== null && !(typeof value === 'string' && NUMBER.test(value)))
    throw new Refusal(400, 'value must be a number');
  const stray = isObject(fields.labels) ? Object.keys(fields).find((name) => name !== 'labels') : undefined;
  if (stray !== undefined) throw new Refusal(400, `unknown field ${quoted(stray)}: beside labels there is only value`);
  const labels = labelsOf(isObject(fields.labels) ? fields.labels : fields);
  if (query.length === 0) return eventLine(labels, Number(value ?? 1), limits);
  return fromParameters([...query, ...labels, ...labelsOf({ value })], limits);
}

function fromBatch(events: unknown[], query: Label[], limits: LabelLimits): EventLine[] {
  return events.map((event, index) => {
    try {
      return fromJson(event, query, limits);
    } catch (error) {
      throw new Refusal(400, `event ${index}: ${messageOf(error)}`);
    }
  });
}

/** One of the `alerts` that Alertmanager or Grafana sends. It cannot be asked to mend a label, so that is done here. */
function fromAlert({ labels, annotations, status }: Fields, query: Label[], limits: LabelLimits): EventLine {
  const { summary, message, description } = isObject(annotations) ? annotations : {};
  const own = labelsOf({ message: summary ?? message ?? description, ...(labels as Fields), status });
  const fitted = own.map(([name, text]): Label => [
    name.replace(/\W/g, '_').replace(/^(_{2,}|(?=\d))/, '_'),
    text.slice(0, limits.maxLabelLength).replaceAll('\0', '').toWellFormed(),
  ]);
  return fromParameters(firstOfEach([...query, ...fitted]).first, limits);
}

function decode(body: Buffer): string {
  try {
    return new TextDecoder(encodingOf(body), { fatal: true }).decode(body);
  } catch {
    throw new Refusal(400, 'the body is not valid UTF-8');
  }
}

/** Numbers stay the text that was sent: as a double, 1.10 would lose its zero and a long id its last digits. */
function parseJson(text: string): unknown {
  let json: unknown;
  try {
    json = JSON.parse(text);
  } catch (error) {
    throw new Refusal(400, `the body is not JSON: ${messageOf(error)}`);
  }
  const asText = text.replace(JSON_STRING_OR_NUMBER, (token) => (token.startsWith('"') ? token : `"${token}"`));
  return asText.length === text.length ? json : JSON.parse(asText);
}

function fromJsonBody(text: string, query: Label[], limits: LabelLimits): EventLine[] {
  const json = parseJson(text);
  const { alerts, events } = isObject(json) ? json : ({} as Fields);
  if (Array.isArray(alerts) && alerts.length > 0 && alerts.every((alert) => isObject(alert) && isObject(alert.labels)))
    return alerts.map((alert: Fields) => fromAlert(alert, query, limits));
  const batch = events && Object.keys(json as Fields).length === 1 ? events : json;
  if (!Array.isArray(batch)) return [fromJson(json, query, limits)];
  if (batch.length === 0 && query.length > 0) throw new Refusal(400, 'the batch is empty');
  return fromBatch(batch, query, limits);
}

/**
 * All the events of one request; one bad event refuses them all. `body` is a Refusal if it could not be read.
 * A webhook's body is not ours to choose: if it is no event and the query has labels, those alone make the event.
 */
export function postedEvents(
  query: string,
  type: string,
  body: Buffer | Refusal | undefined,
  limits: LabelLimits,
): Posted {
  const fromList = (parameters: Label[]): Posted => {
    const { first, ignored } = firstOfEach(parameters);
    return { lines: [fromParameters(first, limits)], ignored };
  };
  const parameters = parametersIn(query);
  if (!(body instanceof Refusal) && !body?.length) return fromList(parameters);
  const mediaType = type.split(';')[0]!.trim().toLowerCase();
  if (mediaType === FORM) {
    if (body instanceof Refusal) throw body;
    const form = decode(body!).trimEnd();
    if (!/^\s*[[{]/.test(form)) return fromList([...parametersIn(form), ...parameters]);
  }
  try {
    if (body instanceof Refusal) throw body;
    if (mediaType === FORM) throw new Refusal(400, 'the body looks like JSON: set Content-Type: application/json');
    if (!/^application\/(.*\+)?json$/.test(mediaType))
      throw new Refusal(415, `a body must be application/json or ${FORM}`);
    const { first, ignored } = firstOfEach(parameters);
    return { lines: fromJsonBody(decode(body!), first, limits), ignored };
  } catch (error) {
    if (parameters.length === 0 || !(error instanceof Refusal)) throw error;
    return { ...fromList(parameters), ignored: `the body (${error.message})` };
  }
}
