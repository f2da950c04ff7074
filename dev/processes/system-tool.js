import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';

export const findOnPath = (command) =>
  (process.env.PATH ?? '')
    .split(delimiter)
    .map((directory) => join(directory, command))
    .find((path) => existsSync(path));

/** The path of a system command. Without it the mocha test or hook `context` is skipped, or fails under CI. */
export function systemTool(context, command, debianPackage = command) {
  const path = findOnPath(command);
  if (path) return path;
  const reason = `${command} is not installed (Debian package: ${debianPackage})`;
  if (process.env.CI === 'true') throw new Error(reason);
  console.log(`      skipped: ${reason}`);
  return context.skip();
}
