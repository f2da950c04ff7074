// Collects what a render prints: as text, as literal parts and values, or as a map back to source lines.

import { createHash } from 'node:crypto';
import { spend, STEP } from './budget.js';
import { fail, type Site } from './error.js';

export interface Pieces {
  /** Two renders of one template that have the same shape have the same `texts`. */
  shape: string;
  /** The template's literal text: one piece more than there are values. */
  texts: readonly string[];
  /** What the actions printed, each between two texts. */
  values: string[];
}

const LONGEST_SHAPE = 200;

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

  /** Announces a stretch of texts and values that no branch interrupts. */
  startStretch(_id: string): void {}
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

export class PiecesOutput extends Output {
  private readonly texts: string[] = [];
  private readonly values: string[] = [];
  private pending = '';
  private shape = '#';

  override startStretch(id: string): void {
    this.shape += id;
  }

  text(text: string): void {
    this.count(text);
    this.pending += text;
  }

  value(text: string): void {
    this.count(text);
    this.texts.push(this.pending);
    this.values.push(text);
    this.pending = '';
  }

  finish(): Pieces {
    const { shape, texts, values } = this;
    texts.push(this.pending);
    const key = shape.length > LONGEST_SHAPE ? createHash('sha256').update(shape).digest('base64') : shape;
    return { shape: key, texts, values };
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
