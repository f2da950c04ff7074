import { posix } from 'node:path';
import { finished } from 'node:stream/promises';
import { Readable } from 'node:stream';
import { Failure, messageOf } from '../../api/failure.js';
import type { Log } from '../../api/log.js';
import { OTHER_INDEXES, type Destination } from './destination.js';
import { readJsonArray } from './json-array.js';
import { filesIn, type StoredFile } from './tarball.js';

/** `._x.json` is what macOS adds to a tarball, and meta.json describes a Prometheus block. */
const holdsDocuments = (path: string): boolean =>
  path.endsWith('.json') && !/(^|\/)(\._[^/]*|[0-9A-Z]{26}\/meta\.json)$/.test(path);

async function importFile({ path, content }: StoredFile, destination: Destination): Promise<void> {
  const [parent, folder] = posix.dirname(path).split('/').slice(-2);
  const batch = { name: posix.basename(path, '.json'), index: parent === OTHER_INDEXES ? folder : undefined };
  try {
    for await (const documents of readJsonArray(content)) await destination.write({ ...batch, documents });
  } catch (error) {
    throw new Error(`${path}: ${messageOf(error)}`, { cause: error });
  }
}

/** Sends the documents of a tarball or a directory, as the local indexer wrote them, to another indexer. */
export async function importDocuments(source: string, destination: Destination, log: Log): Promise<void> {
  let files = 0;
  try {
    for await (const file of filesIn(source)) {
      if (holdsDocuments(file.path)) {
        log.info(`Importing ${file.path}`);
        await importFile(file, destination);
        files++;
      } else await finished(Readable.from(file.content).resume());
    }
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    const known = { ENOENT: 'no such file or directory', Z_DATA_ERROR: 'not a gzipped tarball' }[code ?? ''];
    throw new Failure('InvalidSpec', `${source}: ${known ?? messageOf(error)}`);
  }
  if (files === 0) throw new Failure('InvalidSpec', `${source}: holds no JSON files of documents`);
}
