import { existsSync } from 'node:fs';
import { delimiter, join, posix } from 'node:path';
import type { Plan } from '../../../workload/plan.js';

// Finds hooks that would fail in the operator's own image, before the load that they come after is sent.

const ABSENT = 'kubectl|oc|virtctl|helm|kustomize|curl|wget|jq|yq|git|ssh|python3?';
const SHELL = /^(.*\/)?(ba|da)?sh$/;
const BEFORE_A_COMMAND = String.raw`(?:^|[;&|(\x60{!]|\b(?:if|then|elif|else|while|until|do)\s)`;
const WRAPPERS = String.raw`(?:[ \t]*(?:\w+=\S*|exec|env|time|nohup|xargs|timeout \S+)[ \t])*`;
const WRAPPER_WORD = /^((.*\/)?(env|nohup|timeout)|\w+=.*|[\d.]+[smhd]?)$/;
const HERE_DOCUMENT = /<<-? *(['"]?)(\w+)\1(.*)\n[^]*?^\s*\2$/gm;
const CALL = new RegExp(
  String.raw`${BEFORE_A_COMMAND}${WRAPPERS}[ \t]*(?:/usr/(?:local/)?bin/|/bin/)?(${ABSENT})(?=[\s;|)]|$)`,
  'gm',
);
const QUOTED_OR_COMMENT = /\\.|'[^']*'|"(?:[^"\\]|\\.)*"|(?<!\S)#.*/g;
const MOST_SCANNED = 100_000;

/** Those of the programs that a script plainly calls. One that it looks for, defines or installs is its own affair. */
function calledIn(script: string): string[] {
  const code = script
    .slice(0, MOST_SCANNED)
    .replace(HERE_DOCUMENT, '$3')
    .replace(QUOTED_OR_COMMENT, (text) => (text.startsWith('"') && /\$\(|`/.test(text) ? text : '""'));
  if (/\bPATH=/.test(code)) return [];
  const isHandled = (name: string) =>
    new RegExp(String.raw`\b(command -v|which|type|hash|function) +${name}\b|\b${name} *\(\)`).test(code);
  return [...new Set([...code.matchAll(CALL)].map(([, name]) => name!))].filter((name) => !isHandled(name));
}

/** `path` is the image's PATH, where that can be looked at: an image built on ours may have more programs. */
export function absentProgram(command: string[], files: Record<string, string>, path = ''): string | undefined {
  const isAbsent = (name: string) => !path.split(delimiter).some((folder) => folder && existsSync(join(folder, name)));
  const afterWrappers = command.findIndex((word) => !WRAPPER_WORD.test(word));
  const [program = '', ...args] = command.slice(Math.max(0, afterWrappers));
  const scripts = new Set([program, ...(SHELL.test(program) ? args : [])]);
  const byPath = new Map(Object.entries(files).map(([path, text]) => [posix.normalize(path), text]));
  // A Set's loop also visits what is added on the way: the scripts that these name.
  for (const script of scripts) {
    const interpreter = /^#! *(?:\S*env +)?(\S+)/.exec(script)?.[1] ?? 'sh';
    const found = calledIn(SHELL.test(interpreter) ? script : interpreter).find(isAbsent);
    if (found) return found;
    for (const word of script.match(/[\w./-]+/g) ?? []) {
      const text = byPath.get(posix.normalize(word));
      if (text && (word === script || word.endsWith('.sh') || text.startsWith('#!'))) scripts.add(text);
    }
  }
  return undefined;
}

export const HOOK_IMAGE_ADVICE = "set spec.hookImage, or the chart's hookImage, to an image that has it";

export function checkHookPrograms({ jobs, document }: Plan, files: Record<string, string>, path?: string): void {
  for (const [index, { name, hooks, healthCheck }] of jobs.entries()) {
    const commands = [...hooks.map(({ cmd }) => cmd), ...(healthCheck ? [['sh', healthCheck]] : [])];
    const program = commands.map((command) => absentProgram(command, files, path)).find(Boolean);
    if (!program) continue;
    const message = `a hook of job ${name} calls ${program}, which the operator's image lacks: ${HOOK_IMAGE_ADVICE}`;
    throw document.failure(['jobs', index], message);
  }
}
