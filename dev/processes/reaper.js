// Outlives the process that started it. When that one ends, however it ends, our stdin closes and we clean up after it.
import { rmSync } from 'node:fs';
import { createInterface } from 'node:readline';

const groups = new Set();
const directories = [];

for await (const line of createInterface({ input: process.stdin })) {
  const { started, ended, directory } = JSON.parse(line);
  if (started) groups.add(started);
  if (ended) groups.delete(ended);
  if (directory) directories.push(directory);
}
for (const group of groups) {
  try {
    process.kill(process.platform === 'win32' ? group : -group, 'SIGKILL');
  } catch (error) {
    if (error.code !== 'ESRCH') console.error(error.message);
  }
}
for (const directory of directories) rmSync(directory, { recursive: true, force: true, maxRetries: 10 });
