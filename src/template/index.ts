import { posix } from 'node:path';
import { DEFAULT_LIMITS, startBudget, type Limits } from './budget.js';
import type { MissingKey } from './compile-expression.js';
import { compileStatements, includer, type Execute, type Program } from './compile-statement.js';
import { TemplateError, type Site } from './error.js';
import { functionNamed, MUTATING_FUNCTIONS } from './functions/index.js';
import { OLD_FUNCTIONS } from './functions/old-kube-burner.js';
import { seedRandomness } from './functions/random.js';
import { LineOutput, TextOutput, type Output } from './output.js';
import { isBlank, parse } from './parse.js';
import type { Host, TemplateFunction } from './signature.js';
import { deepCopy } from './values.js';

export { MissingKeyError, TemplateError } from './error.js';
export { goFloat } from './values.js';
export type { Host, MissingKey };

export interface TemplateOptions {
  /** The file name that errors give. */
  name: string;
  /** Go's `missingkey` option; `default` if left out. */
  missingKey?: MissingKey;
  /** Further files, whose `define`s the template may call. */
  library?: { name: string; source: string }[];
  host?: Host;
  limits?: Partial<Limits>;
}

/** A Go template with sprig, compiled once to be rendered many times. */
export class Template {
  private readonly execute: Execute;
  private readonly limits: Limits;
  private readonly start: Site;
  private readonly mutatesData: boolean;
  private readonly seed?: string;
  /** The functions of old kube-burner versions that it names, each with today's. */
  readonly oldFunctions: [old: string, successor: string][];

  constructor(source: string, { name, missingKey = 'default', library = [], host = {}, limits }: TemplateOptions) {
    this.limits = { ...DEFAULT_LIMITS, ...limits };
    this.start = { file: name, line: 1 };
    this.seed = host.seed;
    startBudget(this.limits);
    const functions = new Map<string, TemplateFunction>();
    const program: Program = { missingKey, functions, templates: new Map() };
    const isFunction = (word: string): boolean => {
      const body = word === 'include' ? includer(program, this.start, this.limits) : functionNamed(word, host);
      if (body) functions.set(word, body);
      return body !== undefined;
    };
    // The parser turns some mistakes into calls of `fail`.
    isFunction('fail');
    const { body, definitions } = parse(source, name, isFunction);
    for (const file of library) {
      const parsed = parse(file.source, file.name, isFunction);
      for (const [defined, statements] of [[posix.basename(file.name), parsed.body] as const, ...parsed.definitions])
        if (!definitions.has(defined) || !isBlank(statements)) definitions.set(defined, statements);
    }
    try {
      for (const [defined, statements] of definitions)
        program.templates.set(defined, compileStatements(statements, program));
      this.execute = compileStatements(body, program);
    } catch (error) {
      throw new TemplateError(this.start, (error as Error).message);
    }
    this.oldFunctions = [...OLD_FUNCTIONS].filter(([word]) => functions.has(word));
    this.mutatesData = MUTATING_FUNCTIONS.some((word) => functions.has(word));
  }

  render(data: unknown): string {
    return this.run(data, new TextOutput(this.start, this.limits.maxOutputBytes)).result;
  }

  /** The source line that produced a line of the output. Both count from 1. */
  lineOf(data: unknown, outputLine: number): number {
    const { origins } = this.run(data, new LineOutput(this.start, this.limits.maxOutputBytes));
    return origins[Math.min(outputLine, origins.length) - 1] ?? 1;
  }

  private run<Result extends Output>(data: unknown, output: Result): Result {
    startBudget(this.limits);
    seedRandomness(this.seed);
    try {
      const dot = (this.mutatesData ? deepCopy(data) : data) ?? undefined;
      this.execute(dot, [dot], output);
      return output;
    } catch (error) {
      throw new TemplateError(output.site, (error as Error).message, error);
    }
  }
}

export const compileTemplate = (source: string, options: TemplateOptions): Template => new Template(source, options);
