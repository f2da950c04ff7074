import { destination, pino, stdTimeFunctions } from 'pino';
import { logTo, type Log } from '../../api/log.js';
import { logLevelNamed } from './console-log.js';

/** One JSON object a line, on stderr: the log of the commands that run as servers. */
export function jsonLog(wanted: string): Log {
  const level = logLevelNamed(wanted);
  const logger = pino(
    { level, base: null, timestamp: stdTimeFunctions.isoTime, formatters: { level: (word) => ({ level: word }) } },
    destination({ dest: 2, sync: true }),
  );
  return logTo((severity, message, fields) => logger[severity](fields ?? {}, message));
}
