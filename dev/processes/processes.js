import { spawn } from 'node:child_process';
import { mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

// A detached process leads a process group, which the reaper can end whole. On Windows it must not open a console.
const DETACHED = { detached: true, windowsHide: true };

let reaper;

function tellReaper(message) {
  if (!reaper) {
    const script = fileURLToPath(new URL('reaper.js', import.meta.url));
    reaper = spawn(process.execPath, [script], { ...DETACHED, stdio: ['pipe', 'ignore', 'ignore'] });
    reaper.unref();
    reaper.stdin.unref();
  }
  reaper.stdin.write(`${JSON.stringify(message)}\n`);
}

/** A fresh directory that goes when this process ends. */
export function temporaryDirectory(name = 'test') {
  const directory = mkdtempSync(join(tmpdir(), `burner-${name}-`));
  tellReaper({ directory });
  return directory;
}

/**
 * Starts a program that cannot outlive this process, even after kill -9. `env` adds to the environment.
 * With `logTo` (a file descriptor) output goes there; otherwise it gathers in `stdout` and `stderr`.
 */
export function start(command, args, { input, env, logTo = 'pipe', ...options } = {}) {
  const stdio = [input === undefined ? 'ignore' : 'pipe', logTo, logTo];
  const child = spawn(command, args, { ...options, env: { ...process.env, ...env }, stdio, ...DETACHED });
  if (child.pid) tellReaper({ started: child.pid });
  const program = { child, pid: child.pid, stdout: '', stderr: '', running: true };
  for (const stream of ['stdout', 'stderr']) {
    child[stream]?.setEncoding('utf8').on('data', (text) => (program[stream] += text));
  }
  // A program may exit without reading its input; its exit code says why.
  child.stdin?.on('error', () => {}).end(input);
  child.on('error', (error) => (program.stderr += error.message));
  program.exited = new Promise((resolve) => {
    child.on('close', (code, signal) => {
      program.running = false;
      tellReaper({ ended: child.pid });
      resolve({ code, signal, stdout: program.stdout, stderr: program.stderr });
    });
  });
  program.stop = (signal = 'SIGTERM') => {
    child.kill(signal);
    return program.exited;
  };
  return program;
}

/** Runs a program to its end: `{code, signal, stdout, stderr}`. */
export const run = (command, args, options) => start(command, args, options).exited;

/** Runs a program and gives what it printed; a failure throws with its error output. */
export async function output(command, args, options) {
  const result = await run(command, args, options);
  if (result.code === 0) return result.stdout;
  const message = `${command} ${args.join(' ')} ended with ${result.code ?? result.signal}: ${result.stderr || result.stdout}`;
  throw Object.assign(new Error(message), result);
}
