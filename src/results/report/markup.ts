// Builds HTML and XML with every inserted value escaped.

import { printable } from './tables.js';

/** Text that is HTML or XML already. Anything else that goes into a `markup` template is escaped. */
export class Markup {
  constructor(readonly text: string) {}
}

export type Content = Markup | string | number | false | undefined | Content[];

function written(content: Content): string {
  if (content instanceof Markup) return content.text;
  if (Array.isArray(content)) return content.map(written).join('');
  if (content === false || content === undefined) return '';
  return printable(String(content)).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

export const markup = (literals: TemplateStringsArray, ...contents: Content[]): Markup =>
  new Markup(literals.map((literal, index) => literal + written(contents[index])).join(''));
