import { mkdir, writeFile } from 'node:fs/promises';
import { dirname, extname } from 'node:path';
import { Failure } from '../../api/failure.js';
import { htmlReport } from './html.js';
import { junitReport } from './junit.js';
import { markdownReport } from './markdown.js';
import type { RunRecord } from '../history/run-record.js';

const FORMATS = {
  html: { extension: '.html', render: htmlReport },
  json: { extension: '.json', render: (record: RunRecord) => `${JSON.stringify(record)}\n` },
  junit: { extension: '.xml', render: junitReport },
  markdown: { extension: '.md', render: markdownReport },
};

export type ReportFormat = keyof typeof FORMATS;

export const renderReport = (record: RunRecord, format: ReportFormat): string => FORMATS[format].render(record);

/** The format that a file's name asks for. */
export function formatOfFile(path: string): ReportFormat {
  const found = Object.entries(FORMATS).find(([, { extension }]) => extension === extname(path).toLowerCase());
  if (!found) throw new Failure('InvalidSpec', `${path}: a report's name ends in .html, .json, .xml (JUnit) or .md`);
  return found[0] as ReportFormat;
}

export async function writeReport(record: RunRecord, path: string, format = formatOfFile(path)): Promise<void> {
  await mkdir(dirname(path), { recursive: true });
  await writeFile(path, renderReport(record, format));
}
