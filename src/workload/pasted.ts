// Names what web pages, chats and word processors put into a file, since an editor does not show most of it.

import { YamlError, type ScalarNode } from './yaml/tree.js';

const SPACES = '\\u00a0\\u00ad\\u2000-\\u200f\\u2028-\\u202f\\u205f\\u2060\\u3000\\ufeff';
const ODD_SPACE = new RegExp(`[${SPACES}]`);
/** Where YAML needs a real space: as indentation, or after the dash of an item or the colon of a key. */
const ODD_SEPARATOR = new RegExp(`^(?:-|[^\\s:]+:)?[${SPACES}]`);
const FENCE = /^\s*(```|~~~)/;

/** Lines that show a file to be something else than YAML, wherever the parser then stumbles. */
const FOREIGN_LINES: [RegExp, cause: string][] = [
  [/^\s*<(!doctype html|html[\s>])/i, 'this is a web page, not YAML; use the address of the raw file'],
  [/^<{7} /, 'a merge conflict is marked here; resolve it'],
  [/^\s*(\/\/ |\/\*)/, 'a comment starts with # in YAML, and JSON has none; delete that line'],
];

const CHARACTERS: [RegExp, name: string, cure: string][] = [
  [/[\u00a0\u2007\u202f]/, 'a no-break space', 'type a plain space'],
  [/[\u00ad\u200b-\u200f\u202a-\u202e\u2060\ufeff]/, 'an invisible character', 'delete it'],
  [ODD_SPACE, 'a special space', 'type a plain space'],
  [/[\u2018-\u201f]/, 'a curly quote', 'type a straight one'],
  [/[\u2010-\u2015\u2212]/, 'a typographic dash', 'type a hyphen'],
];

/** Such as `a no-break space (U+00A0), as pasted from a web page or a document; type a plain space`. */
export function pastedCharacterIn(text: string): string | undefined {
  for (const [pattern, name, cure] of CHARACTERS) {
    const code = pattern.exec(text)?.[0].charCodeAt(0).toString(16).toUpperCase().padStart(4, '0');
    if (code) return `${name} (U+${code}), as pasted from a web page or a document; ${cure}`;
  }
  return undefined;
}

/** A message about `text`, and the pasted character in it that may be the cause. */
export function namingPaste(message: string, text: string): string {
  const pasted = pastedCharacterIn(text);
  return pasted ? `${message}. It has ${pasted}` : message;
}

/** YAML takes such a space for a letter, so the file would parse, but into other keys than it shows. */
export function refusePastedSpace({ text, line }: ScalarNode, role: 'key' | 'line'): void {
  if ((role === 'key' ? ODD_SPACE : ODD_SEPARATOR).test(text)) throw new YamlError(line, 'not valid YAML');
}

/** A pasted character is often noticed only in the line after it. */
export function explainPaste(text: string, error: YamlError): YamlError {
  const lines = text.split('\n');
  for (const [index, written] of lines.slice(0, error.line).entries()) {
    // Further up, such a line may well be the content of a block scalar.
    const mayBeCause = index >= error.line - 2 || /^\S/.test(written);
    const [, cause] = (mayBeCause && FOREIGN_LINES.find(([pattern]) => pattern.test(written))) || [];
    if (cause) return new YamlError(index + 1, cause);
  }
  for (const line of [error.line, error.line - 1]) {
    const written = lines[line - 1] ?? '';
    const [, fence] = FENCE.exec(written) ?? [];
    if (fence) return new YamlError(line, `a Markdown fence (${fence}) was pasted with the file; delete that line`);
    const character = pastedCharacterIn(written);
    if (character) return new YamlError(line, `${error.message}. The line has ${character}`);
  }
  return error;
}
