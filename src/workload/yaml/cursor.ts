import { YamlError } from './tree.js';

export const END = -1;
export const TAB = 0x09;
export const NEWLINE = 0x0a;
export const SPACE = 0x20;
export const DOUBLE_QUOTE = 0x22;
export const HASH = 0x23;
export const SINGLE_QUOTE = 0x27;
export const COMMA = 0x2c;
export const DASH = 0x2d;
export const COLON = 0x3a;
export const QUESTION_MARK = 0x3f;
export const OPEN_LIST = 0x5b;
export const CLOSE_LIST = 0x5d;
export const OPEN_MAP = 0x7b;
export const CLOSE_MAP = 0x7d;
const DOT = 0x2e;
const BYTE_ORDER_MARK = 0xfeff;

export const isBlank = (code: number) => code === SPACE || code === NEWLINE || code === TAB;

/** A place in a YAML text. The text ends with a line feed, so whatever stops at the end of a line stays within it. */
export class Cursor {
  readonly text: string;
  at = 0;
  line = 1;
  lineStart = 0;
  /** Where the first token of a line was last found. */
  private lineOpener = -1;

  constructor(text: string) {
    const unified = text.includes('\r') ? text.replace(/\r\n?/g, '\n') : text;
    this.text = unified.endsWith('\n') ? unified : `${unified}\n`;
  }

  get column(): number {
    return this.at - this.lineStart;
  }

  get opensLine(): boolean {
    return this.at === this.lineOpener;
  }

  fail(problem: string, line = this.line): never {
    throw new YamlError(line, `not valid YAML: ${problem}`);
  }

  /** Whether the character here stands alone, as the `-` of a list item does. */
  isBeforeBlank(): boolean {
    return isBlank(this.text.charCodeAt(this.at + 1));
  }

  /** Whether a line that starts at `at` is `---` or `...`. */
  isDocumentMarker(at: number): boolean {
    const { text } = this;
    const code = text.charCodeAt(at);
    if (code !== DASH && code !== DOT) return false;
    return text.charCodeAt(at + 1) === code && text.charCodeAt(at + 2) === code && isBlank(text.charCodeAt(at + 3));
  }

  /** Steps over the line feed at `at`. */
  passNewline(at: number): void {
    this.at = this.lineStart = at + 1;
    this.line++;
  }

  skipLine(): void {
    this.passNewline(this.text.indexOf('\n', this.at));
  }

  /** Moves past spaces and tabs, and gives the character there. */
  skipSpaces(): number {
    const { text } = this;
    let code = text.charCodeAt(this.at);
    while (code === SPACE || code === TAB) code = text.charCodeAt(++this.at);
    return code;
  }

  /** Moves to the next token and gives its first character, or END at the end of the document. */
  nextToken(inFlow = false): number {
    const { text } = this;
    let { at } = this;
    let isFirst = at === this.lineStart;
    let hasTab = false;
    while (at < text.length) {
      const code = text.charCodeAt(at);
      if (code === SPACE) at++;
      else if (code === NEWLINE) {
        this.lineStart = ++at;
        this.line++;
        isFirst = true;
        hasTab = false;
      } else if (code === HASH) at = text.indexOf('\n', at);
      else if (code === TAB) {
        hasTab = true;
        at++;
      } else if (code === BYTE_ORDER_MARK && at === this.lineStart) this.lineStart = ++at;
      else {
        this.at = at;
        if (!isFirst) return code;
        this.lineOpener = at;
        if (hasTab && !inFlow && code !== OPEN_MAP && code !== OPEN_LIST)
          this.fail('the line is indented with a tab; use spaces');
        return at === this.lineStart && this.isDocumentMarker(at) ? END : code;
      }
    }
    this.at = at;
    return END;
  }

  /** Takes what a sticky pattern matches here. */
  take(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.at;
    const [match] = pattern.exec(this.text) ?? [];
    this.at += match?.length ?? 0;
    return match;
  }
}
