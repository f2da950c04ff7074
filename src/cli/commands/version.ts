import { createRequire } from 'node:module';
import type { Command } from 'commander';

export function versionCommand(program: Command): void {
  const { version } = createRequire(import.meta.url)('../../../package.json') as { version: string };
  program
    .version(version)
    .command('version')
    .description('Print the version')
    .action(() =>
      console.log(`Version: ${version}\nNode.js: ${process.version}\nOS/Arch: ${process.platform} ${process.arch}`),
    );
}
