import { TemplateError } from './error.js';

export interface Token {
  kind: 'text' | 'open' | 'close' | 'field' | 'variable' | 'word' | 'number' | 'string' | 'char' | 'mark' | 'end';
  text: string;
  line: number;
  /** Whether white space came before it: `.a.b` is one operand, `.a .b` two. */
  spaced: boolean;
}

const SPACE = ' \t\r\n';
const NAME_END = String.raw`(?=[ \t\r\n.,|:()]|\}\}|$)`;
const PATTERNS: [Token['kind'], RegExp][] = [
  ['number', /[+-]?(?:0[xX][\w.]*(?:(?<=[pP])[+-]\w+)?|\.?\d[\w.]*(?:(?<=[eE])[+-]\w+)?)/y],
  ['field', new RegExp(String.raw`\.[\p{L}\p{Nd}_]*${NAME_END}`, 'uy')],
  ['variable', new RegExp(String.raw`\$[\p{L}\p{Nd}_]*${NAME_END}`, 'uy')],
  ['word', new RegExp(String.raw`[\p{L}_][\p{L}\p{Nd}_]*${NAME_END}`, 'uy')],
  ['string', /"[^"\\\n]*(?:\\.[^"\\\n]*)*"|`[^`]*`/y],
  ['char', /'(?:[^'\\\n]|\\.)+'/y],
  ['mark', /:=|[=|(),]/y],
];
const TRIM_OPEN = /-[ \t\r\n]/y;
const CLOSE = /(?:[ \t\r\n]-)?\}\}/y;

class Lexer {
  private readonly tokens: Token[] = [];
  private at = 0;
  private line = 1;

  constructor(
    private readonly source: string,
    private readonly file: string,
  ) {}

  run(): Token[] {
    while (this.at < this.source.length) {
      const open = this.source.indexOf('{{', this.at);
      if (open < 0) this.emit('text', this.source.slice(this.at));
      else this.textAndAction(open);
    }
    this.emit('end', '');
    return this.tokens;
  }

  private textAndAction(open: number): void {
    const trimmed = this.match(TRIM_OPEN, open + 2) !== undefined;
    let end = open;
    while (trimmed && end > this.at && SPACE.includes(this.source[end - 1]!)) end--;
    if (end > this.at) this.emit('text', this.source.slice(this.at, end));
    this.advanceTo(open + (trimmed ? 4 : 2));
    if (this.source.startsWith('/*', this.at)) this.comment();
    else this.action();
  }

  private comment(): void {
    const end = this.source.indexOf('*/', this.at + 2);
    if (end < 0) this.fail('unclosed comment');
    this.advanceTo(end + 2);
    if (!this.close()) this.fail('comment ends before closing delimiter');
  }

  private action(): void {
    const line = this.line;
    this.emit('open', '');
    let spaced = false;
    while (!this.close()) {
      if (this.at >= this.source.length) this.fail('unclosed action', line);
      const isSpace = SPACE.includes(this.source[this.at]!);
      if (isSpace) this.advanceTo(this.at + 1);
      else this.operandOrMark(spaced, line);
      spaced = isSpace;
    }
    this.tokens.push({ kind: 'close', text: '}}', line, spaced });
  }

  private operandOrMark(spaced: boolean, actionLine: number): void {
    for (const [kind, pattern] of PATTERNS) {
      const text = this.match(pattern);
      if (text !== undefined) return this.emit(kind, text, spaced);
    }
    const found = /^[^ \t\r\n]*/.exec(this.source.slice(this.at, this.at + 40))![0];
    if (/^["'`]/.test(found)) this.fail(`unterminated quoted string ${found}`);
    const hint = /^\.[\w.]+-/.test(found) ? '; for a key with a dash, write index . "the-key"' : '';
    this.fail(`bad character in action, at ${JSON.stringify(found)}${hint}`, actionLine);
  }

  private close(): boolean {
    const delimiter = this.match(CLOSE);
    if (delimiter === undefined) return false;
    let end = this.at + delimiter.length;
    while (delimiter.length > 2 && end < this.source.length && SPACE.includes(this.source[end]!)) end++;
    this.advanceTo(end);
    return true;
  }

  private match(pattern: RegExp, at = this.at): string | undefined {
    pattern.lastIndex = at;
    return pattern.exec(this.source)?.[0];
  }

  private emit(kind: Token['kind'], text: string, spaced = false): void {
    this.tokens.push({ kind, text, line: this.line, spaced });
    this.advanceTo(this.at + text.length);
  }

  private advanceTo(end: number): void {
    for (; this.at < end; this.at++) if (this.source[this.at] === '\n') this.line++;
  }

  private fail(problem: string, line = this.line): never {
    throw new TemplateError({ file: this.file, line }, problem);
  }
}

/** The tokens of a source, with trim markers applied and comments dropped. */
export class Tokens {
  private readonly tokens: Token[];
  private at = 0;

  constructor(
    source: string,
    readonly file: string,
  ) {
    this.tokens = new Lexer(source, file).run();
  }

  peek(ahead = 0): Token {
    return this.tokens[Math.min(this.at + ahead, this.tokens.length - 1)]!;
  }

  next(): Token {
    const token = this.peek();
    this.at++;
    return token;
  }

  /** Consumes the next token if it is this keyword or mark. */
  accept(text: string): boolean {
    const { kind, text: found } = this.peek();
    const matches = found === text && kind !== 'text';
    if (matches) this.at++;
    return matches;
  }

  expect(text: string, context: string): void {
    if (!this.accept(text)) this.fail(`unexpected ${JSON.stringify(this.peek().text)} in ${context}`);
  }

  fail(problem: string, line = this.peek().line): never {
    throw new TemplateError({ file: this.file, line }, problem);
  }
}
