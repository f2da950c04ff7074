import { Option, type Command } from 'commander';
import type { ReportFormat } from '../../results/report/formats.js';
import { withNamespaceFlags, type ClusterFlags } from '../flags/cluster.js';

interface Flags extends ClusterFlags {
  output?: ReportFormat;
  file?: string;
}

export const RUN_HELP =
  "a BurnerJob's last finished run: NAME; an earlier one: NAME~1 or NAME@UUID; or a JSON report: FILE.json";

async function report(reference: string, flags: Flags): Promise<void> {
  const { findRecord } = await import('../input/run-reference.js');
  const { formatOfFile, renderReport, writeReport } = await import('../../results/report/formats.js');
  const format = flags.output ?? (flags.file ? formatOfFile(flags.file) : 'html');
  const record = await findRecord(reference, flags);
  // HTML is unreadable in a terminal, so it goes to a file.
  const file =
    flags.file ??
    (format === 'html' && process.stdout.isTTY ? `${record.name.replace(/[/\\]/g, '_')}.html` : undefined);
  if (!file) return void process.stdout.write(renderReport(record, format));
  await writeReport(record, file, format);
  console.error(`Wrote ${file}`);
}

export function reportCommand(program: Command): void {
  withNamespaceFlags(program.command('report'))
    .description("Write a run's results as one self-contained page, or as JSON, JUnit or Markdown")
    .argument('<run>', RUN_HELP)
    .addOption(
      new Option('-o, --output <format>', "default: by the file's name, or html").choices([
        'html',
        'json',
        'junit',
        'markdown',
      ]),
    )
    .option('-f, --file <path>', 'default: standard output, or NAME.html in a terminal')
    .action(report);
}
