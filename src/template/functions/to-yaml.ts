import { joinText, reserveText, spend, STEP } from '../budget.js';
import { rewrite } from '../bytes.js';
import { hex } from '../literals.js';
import { anything, fn, type FunctionTable } from '../signature.js';
import { GoObject, isDict, isList, isNil, sortedKeys } from '../values.js';

/** Text that YAML reads as itself without quotes, wherever it stands. */
const BARE = /^(?!(?:y|n|yes|no|on|off|true|false|null)$)[a-z/_](?:[\w./-]|[: ](?=[\w/]))*$/i;
/** JSON lets these stand as they are; YAML refuses them, or takes them for line breaks. */
const UNPRINTABLE = /[\x7f-\x9f\u2028\u2029\ufeff\ufffe\uffff]/g;

function scalar(text: string): string {
  reserveText(text.length);
  if (BARE.test(text)) return text;
  return rewrite(
    JSON.stringify(text.toWellFormed()),
    UNPRINTABLE,
    (character) => `\\u${hex(character.charCodeAt(0), 4)}`,
  );
}

/** `margin` starts each further line. As in Helm's output, a list stands at the column of its key. */
function block(value: unknown, margin: string): string {
  spend(STEP);
  if (value instanceof GoObject) return block(value.toJSON(), margin);
  if (typeof value === 'string') return scalar(value);
  if (isList(value))
    return (
      joinText(
        value.map((item) => `- ${block(item, `${margin}  `)}`),
        margin,
      ) || '[]'
    );
  if (!isDict(value)) return typeof value === 'bigint' ? String(value) : JSON.stringify(isNil(value) ? null : value);
  const entry = (key: string) => {
    const child = value[key] instanceof GoObject ? value[key].toJSON() : value[key];
    const inner = isList(child) ? margin : `${margin}  `;
    const text = block(child, inner);
    const hasLines = (isList(child) || isDict(child)) && text !== '[]' && text !== '{}';
    return `${scalar(key)}:${hasLines ? inner : ' '}${text}`;
  };
  return joinText(sortedKeys(value).map(entry), margin) || '{}';
}

/** Helm's, which sprig lacks. */
export const yamlFunctions: FunctionTable = { toYaml: fn([anything], (value) => block(value, '\n')) };
