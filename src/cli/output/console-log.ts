import { appendFileSync } from 'node:fs';
import { Failure } from '../../api/failure.js';
import { logTo, type Log } from '../../api/log.js';

const LEVELS = ['trace', 'debug', 'info', 'warn', 'error', 'fatal'];

export function logLevelNamed(wanted: string): string {
  const level = wanted.toLowerCase().replace('warning', 'warn') || 'info';
  if (LEVELS.includes(level)) return level;
  throw new Failure('InvalidSpec', `"${wanted}" is not a log level; use one of ${LEVELS.join(', ')}`);
}

/** Where kube-burner keeps a copy of its log, unless told not to. */
export const logFileOf = (uuid: string): string => `kube-burner-${uuid.replace(/[/\\]/g, '_')}.log`;

/** Lines for people, on stderr and in `file`: the log of the commands that run in a shell. */
export function consoleLog(wanted: string, file?: string): Log {
  const least = LEVELS.indexOf(logLevelNamed(wanted));
  return logTo((level, message) => {
    if (LEVELS.indexOf(level) < least) return;
    const line = `${new Date().toISOString().slice(0, 19)}Z ${level.toUpperCase().padEnd(5)} ${message.replace(/(?!\n)\p{Cc}/gu, ' ')}\n`;
    process.stderr.write(line);
    try {
      if (file) appendFileSync(file, line);
    } catch (error) {
      process.stderr.write(`The log is not written to ${file}: ${(error as Error).message}\n`);
      file = undefined;
    }
  });
}
