import type { Command } from 'commander';
import { version } from '../../api/version.js';

export function versionCommand(program: Command): void {
  program
    .version(version)
    .command('version')
    .description('Print the version')
    .action(() =>
      console.log(`Version: ${version}\nNode.js: ${process.version}\nOS/Arch: ${process.platform} ${process.arch}`),
    );
}
