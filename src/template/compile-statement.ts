import { spend, STEP, type Limits } from './budget.js';
import { compileExpression, type ExpressionContext } from './compile-expression.js';
import { fail, type Site } from './error.js';
import { TextOutput, type Output } from './output.js';
import { show } from './show.js';
import { anything, fn, text as aText, type TemplateFunction } from './signature.js';
import type { Branch, Statement } from './syntax.js';
import { isDict, isInteger, isList, isTrue, sortedKeys } from './values.js';

type Jump = 'break' | 'continue' | void;
export type Execute = (dot: unknown, frame: unknown[], output: Output) => Jump;

export interface Program extends ExpressionContext {
  templates: Map<string, Execute>;
}

const MAX_TEMPLATE_DEPTH = 500;
const MAX_INCLUDE_DEPTH = 50;

export function compileStatements(body: Statement[], program: Program): Execute {
  const steps = body.map((node) => compileStatement(node, program));
  return (dot, frame, output) => {
    spend(STEP + steps.length);
    for (const step of steps) {
      const jump = step(dot, frame, output);
      if (jump) return jump;
    }
  };
}

function compileStatement(node: Statement, program: Program): Execute {
  const { site } = node;
  switch (node.kind) {
    case 'text': {
      const { text } = node;
      return (_dot, _frame, output) => output.text(text, site);
    }
    case 'print':
    case 'assign': {
      const evaluate = compileExpression(node.pipeline, program);
      const prints = node.kind === 'print';
      return (dot, frame, output) => {
        output.site = site;
        const value = evaluate(dot, frame);
        if (prints) output.value(value === undefined ? '<no value>' : show(value).toWellFormed());
      };
    }
    case 'break':
    case 'continue': {
      const { kind } = node;
      return () => kind;
    }
    case 'template':
      return compileInvocation(node, program);
    case 'range':
      return compileRange(node, program);
    default:
      return compileCondition(node, program);
  }
}

function compileCondition(node: Branch & { site: Site }, program: Program): Execute {
  const { site } = node;
  const evaluate = compileExpression(node.pipeline, program);
  const body = compileStatements(node.body, program);
  const otherwise = compileStatements(node.otherwise, program);
  const movesDot = node.kind === 'with';
  return (dot, frame, output) => {
    output.site = site;
    const value = evaluate(dot, frame);
    return isTrue(value) ? body(movesDot ? value : dot, frame, output) : otherwise(dot, frame, output);
  };
}

function compileRange(node: Branch & { site: Site }, program: Program): Execute {
  const { site } = node;
  const evaluate = compileExpression(node.pipeline, program);
  const body = compileStatements(node.body, program);
  const otherwise = compileStatements(node.otherwise, program);
  const [elementSlot, keySlot] = node.pipeline.slots.toReversed();
  return (dot, frame, output) => {
    output.site = site;
    const { length, keys, at } = sequenceOf(evaluate(dot, frame), keySlot !== undefined);
    // As in Go, a break in the else branch ends only this range, while a continue reaches the one around it.
    if (length <= 0) return otherwise(dot, frame, output) === 'continue' ? 'continue' : undefined;
    for (let index = 0; index < length; index++) {
      const element = at(index);
      if (keySlot !== undefined) frame[keySlot] = keys ? keys[index] : index;
      if (elementSlot !== undefined) frame[elementSlot] = element;
      if (body(element, frame, output) === 'break') break;
    }
  };
}

function sequenceOf(
  value: unknown,
  keyed: boolean,
): { length: number; keys?: string[]; at: (index: number) => unknown } {
  if (isList(value)) return { length: value.length, at: (index) => value[index] };
  if (isDict(value)) {
    const keys = sortedKeys(value);
    const elements = keys.map((key) => value[key]);
    return { length: keys.length, keys, at: (index) => elements[index] };
  }
  if (value === undefined) return sequenceOf([], keyed);
  if (!isInteger(value)) fail(`range can't iterate over ${show(value)}`);
  if (keyed) fail(`can't use ${value} to iterate over more than one variable`);
  return { length: Number(value), at: typeof value === 'bigint' ? BigInt : Number };
}

function compileInvocation(node: Statement & { kind: 'template' }, program: Program): Execute {
  const { name, site } = node;
  const evaluate = node.pipeline && compileExpression(node.pipeline, program);
  return (dot, frame, output) => {
    output.site = site;
    const template = program.templates.get(name) ?? fail(`template "${name}" not defined`);
    const argument = evaluate?.(dot, frame);
    if (++output.depth > MAX_TEMPLATE_DEPTH) fail(`exceeded maximum template depth (${MAX_TEMPLATE_DEPTH})`);
    output.text('', site);
    template(argument, [argument], output);
    output.depth--;
  };
}

/** Helm's `include`: like `template`, but it gives the text to a pipeline. */
export function includer(program: Program, start: Site, { maxOutputBytes }: Limits): TemplateFunction {
  let depth = 0;
  return fn([aText, anything], (name, argument) => {
    const template = program.templates.get(name) ?? fail(`template "${name}" not defined`);
    const output = new TextOutput(start, maxOutputBytes);
    try {
      if (++depth > MAX_INCLUDE_DEPTH) fail(`exceeded maximum include depth (${MAX_INCLUDE_DEPTH})`);
      template(argument ?? undefined, [argument ?? undefined], output);
      return output.result;
    } finally {
      depth--;
    }
  });
}
