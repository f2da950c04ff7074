/** A place in a template's source. */
export interface Site {
  file: string;
  line: number;
}

/** A template that does not parse, or that failed while rendering. The message starts with `file:line:`. */
export class TemplateError extends Error {
  constructor(
    readonly site: Site,
    problem: string,
    cause?: unknown,
  ) {
    super(`${site.file}:${site.line}: ${problem}`, { cause });
  }
}

export function fail(message: string): never {
  throw new Error(message);
}

/** The cause of a TemplateError for a variable that is not set. */
export class MissingKeyError extends Error {}
