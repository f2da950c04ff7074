// Checks the labels and the value of one event, and turns them into the line that is stored.

import type { SinkCountLimits } from '../api/sink-limits.js';
import { Refusal } from './refusal.js';

/** `<value> <labels>`, with the labels sorted and escaped as a scrape shows them. It never holds a line break. */
export type EventLine = string;
export type Label = [name: string, value: string];
export type LabelLimits = Pick<SinkCountLimits, 'maxLabels' | 'maxLabelLength'>;

/** Tells apart equal label sets within one response. */
export const REPEAT_LABEL = 'event_repeat';

const LABEL_NAME = /^[a-zA-Z_]\w*$/;
const NEEDS_ESCAPE = /["\\\n]/g;

export const quoted = (text: string): string => JSON.stringify(text.length > 60 ? `${text.slice(0, 60)}...` : text);

function faultOf([name, value]: Label, maxLength: number): string | undefined {
  if (name.length > maxLength || value.length > maxLength) return `is longer than ${maxLength} characters`;
  if (!LABEL_NAME.test(name)) return 'has an invalid name: use letters, digits and _, and begin with no digit';
  if (name.startsWith('__') || name.endsWith(REPEAT_LABEL)) return 'has a reserved name';
  if (value.includes('\0') || !value.isWellFormed()) return 'holds a NUL or half a surrogate pair';
  return undefined;
}

export function eventLine(given: Label[], value: number, limits: LabelLimits): EventLine {
  if (!Number.isFinite(value)) throw new Refusal(400, 'value must be a finite number');
  if (given.length > limits.maxLabels)
    throw new Refusal(400, `${given.length} labels are more than the limit of ${limits.maxLabels}`);
  const labels = given.map(([name, text]): Label => [name.replaceAll(' ', '_'), text]);
  labels.sort(([one], [other]) => (one < other ? -1 : 1));
  const shown: string[] = [];
  let previous: Label | undefined;
  for (const label of labels) {
    const [name, text] = label;
    const isRepeat = previous?.[0] === name;
    const fault = isRepeat && previous![1] !== text ? 'is given twice' : faultOf(label, limits.maxLabelLength);
    if (fault) throw new Refusal(400, `label ${quoted(name)} ${fault}`);
    // To Prometheus an empty label is no label.
    if (text && !isRepeat)
      shown.push(`${name}="${text.replace(NEEDS_ESCAPE, (c) => (c === '\n' ? '\\n' : `\\${c}`))}"`);
    previous = label;
  }
  return `${value} ${shown.join(',')}`;
}
