import { readFileSync } from 'node:fs';

const TICK_MS = 10;
const statFields = (pid) =>
  readFileSync(`/proc/${pid}/stat`, 'utf8')
    .replace(/^.*\) /s, '')
    .split(' ')
    .map(Number);

/** User and system time of a running process, all threads included. */
export function cpuMsOf(pid) {
  const fields = statFields(pid);
  return (fields[11] + fields[12]) * TICK_MS;
}

/** `VmHWM` is the peak of the resident set, `VmRSS` its present size. */
export const megabytesOf = (pid, field) =>
  Number(new RegExp(`${field}:\\s+(\\d+)`).exec(readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1] ?? 0) / 1024;

function cpuMsOfEndedChildren() {
  const fields = statFields('self');
  return (fields[13] + fields[14]) * TICK_MS;
}

/** User, system and interrupt time of all processes. */
function cpuMsOfMachine() {
  const [user, nice, system, , , hard, soft] = readFileSync('/proc/stat', 'utf8').split(/\s+/, 8).slice(1).map(Number);
  return (user + nice + system + hard + soft) * TICK_MS;
}

/** Starts a process and accounts for its whole life. No other child may end meanwhile. */
export async function usageOf(launch) {
  const [cpuBefore, machineBefore, began] = [cpuMsOfEndedChildren(), cpuMsOfMachine(), performance.now()];
  const child = launch();
  let peakMb = 0;
  const sampler = setInterval(() => {
    if (child.running) peakMb = Math.max(peakMb, megabytesOf(child.pid, 'VmHWM'));
  }, 50);
  const { code, stdout, stderr } = await child.exited.finally(() => clearInterval(sampler));
  if (code !== 0) throw new Error(`It exited with ${code}:\n${stderr.slice(-3000)}`);
  const cpuMs = cpuMsOfEndedChildren() - cpuBefore;
  const othersCpuMs = cpuMsOfMachine() - machineBefore - cpuMs;
  return { cpuMs, othersCpuMs, peakMb, seconds: (performance.now() - began) / 1000, stdout };
}

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];
