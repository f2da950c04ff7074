import { reserveList, reserveText, spend, STEP } from './budget.js';
import { fail, MissingKeyError } from './error.js';
import type { TemplateFunction } from './signature.js';
import type { Expression, Pipeline } from './syntax.js';
import { entryOf, GoObject, isDict, isList, isTrue, typeOf, zeroEntry } from './values.js';

export type MissingKey = 'error' | 'zero' | 'default';

/** `frame` holds the variables of the template that is running. */
export type Evaluate = (dot: unknown, frame: unknown[]) => unknown;

export interface ExpressionContext {
  missingKey: MissingKey;
  functions: ReadonlyMap<string, TemplateFunction>;
}

export function compileExpression(node: Expression, context: ExpressionContext): Evaluate {
  switch (node.kind) {
    case 'constant': {
      const { value } = node;
      return () => value;
    }
    case 'dot':
      return (dot) => dot;
    case 'variable': {
      const { slot } = node;
      return (_dot, frame) => frame[slot];
    }
    case 'field':
      return compileField(node, context);
    case 'call':
      return compileCall(node, context);
    case 'pipeline':
      return compilePipeline(node, context);
  }
}

/** As in Go, a nil that leaves a pipeline becomes "no value". */
function compilePipeline({ value, slots }: Pipeline, context: ExpressionContext): Evaluate {
  const evaluate = compileExpression(value, context);
  if (slots.length === 0) return (dot, frame) => evaluate(dot, frame) ?? undefined;
  return (dot, frame) => {
    const result = evaluate(dot, frame) ?? undefined;
    for (const slot of slots) frame[slot] = result;
    return result;
  };
}

function compileField(node: Expression & { kind: 'field' }, context: ExpressionContext): Evaluate {
  const { name } = node;
  const { missingKey } = context;
  const receiver = compileExpression(node.receiver, context);
  const args = node.args.map((arg) => compileExpression(arg, context));
  return (dot, frame) => {
    const owner = receiver(dot, frame);
    if (isDict(owner)) {
      if (args.length > 0) fail(`${name} is not a method but has arguments`);
      const entry = entryOf(owner, name);
      if (entry !== undefined || missingKey === 'default') return entry;
      if (missingKey === 'zero') return zeroEntry(owner);
      throw new MissingKeyError(`map has no entry for key "${name}"`);
    }
    if (owner === undefined) return missingKey === 'error' ? fail(`nil data; no entry for key "${name}"`) : undefined;
    if (owner === null) fail(`nil pointer evaluating interface {}.${name}`);
    const method = owner instanceof GoObject ? owner.method(name) : undefined;
    if (!method) fail(`can't evaluate field ${name} in type ${typeOf(owner)}`);
    return invoke(name, method, evaluateAll(args, dot, frame));
  };
}

function compileCall(node: Expression & { kind: 'call' }, context: ExpressionContext): Evaluate {
  const { name } = node;
  const args = node.args.map((arg) => compileExpression(arg, context));
  if ((name === 'and' || name === 'or') && args.length > 0) return shortCircuit(args, name === 'or');
  const body = context.functions.get(name)!;
  return (dot, frame) => invoke(name, body, evaluateAll(args, dot, frame));
}

const shortCircuit =
  (args: Evaluate[], stopsAt: boolean): Evaluate =>
  (dot, frame) => {
    let value: unknown;
    for (const arg of args) {
      value = arg(dot, frame);
      if (isTrue(value) === stopsAt) break;
    }
    return value;
  };

function evaluateAll(args: Evaluate[], dot: unknown, frame: unknown[]): unknown[] {
  const values = [];
  let work = STEP;
  for (const arg of args) {
    const value = arg(dot, frame);
    if (typeof value === 'string' || isList(value)) work += value.length;
    values.push(value);
  }
  spend(work);
  return values;
}

function invoke(name: string, body: TemplateFunction, args: unknown[]): unknown {
  try {
    const result = body(args);
    if (typeof result === 'string') reserveText(result.length);
    else if (isList(result)) reserveList(result.length);
    return result;
  } catch (error) {
    if (name === 'fail') throw error;
    throw new Error(`error calling ${name}: ${(error as Error).message}`, { cause: error });
  }
}
