// Collects what a render prints: as text, or as a map back to source lines.

import { spend, STEP } from './budget.js';
import { fail, type Site } from './error.js';

/** The state of one render. A subclass decides what becomes of the output. */
export abstract class Output {
  /** How many `{{template}}` calls are open. */
  depth = 0;
  private size = 0;

  constructor(
    /** The action under way, for error messages. */
    public site: Site,
    private readonly maxSize: number,
  ) {}

  abstract text(text: string, site: Site): void;
  abstract value(text: string): void;

  protected count(text: string): void {
    // An empty value takes memory too.
    this.size += text.length || 1;
    if (this.size > this.maxSize) fail(`the output is over the limit of ${this.maxSize} bytes`);
    spend(STEP);
  }
}

export class TextOutput extends Output {
  result = '';

  text(text: string): void {
    this.value(text);
  }

  value(text: string): void {
    this.count(text);
    this.result += text;
  }
}

export class LineOutput extends Output {
  /** For each line of output, the source line of its first visible character. */
  readonly origins: number[] = [1];
  private blank = true;
  /** Output from a library file is put down to the line that called it. */
  private readonly file = this.site.file;
  private lineInFile = 1;

  text(text: string, site: Site): void {
    this.record(text, site, 1);
  }

  value(text: string): void {
    this.record(text, this.site, 0);
  }

  private record(text: string, site: Site, sourceLinesPerLine: number): void {
    this.count(text);
    text.split('\n').forEach((part, index) => {
      if (site.file === this.file) this.lineInFile = site.line + index * sourceLinesPerLine;
      if (index > 0) this.origins.push(this.lineInFile);
      else if (this.blank) this.origins[this.origins.length - 1] = this.lineInFile;
      this.blank = (index > 0 || this.blank) && !part.trim();
    });
  }
}
