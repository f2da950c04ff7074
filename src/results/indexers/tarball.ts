import { createReadStream, createWriteStream } from 'node:fs';
import { mkdir, readdir, stat } from 'node:fs/promises';
import { dirname, join, sep } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { createGunzip, createGzip } from 'node:zlib';
import { extract, pack } from 'tar-stream';

export interface StoredFile {
  /** Relative, with forward slashes. */
  path: string;
  content: AsyncIterable<Buffer>;
}

async function filesBelow(directory: string) {
  const names = (await readdir(directory, { recursive: true })).sort();
  const entries = await Promise.all(
    names.map(async (name) => {
      const source = join(directory, name);
      return { path: name.replaceAll(sep, '/'), source, stats: await stat(source) };
    }),
  );
  return entries.filter(({ stats }) => stats.isFile());
}

export async function packDirectory(directory: string, tarball: string): Promise<void> {
  const files = (await filesBelow(directory)).filter(({ source }) => source !== tarball);
  await mkdir(dirname(tarball), { recursive: true });
  const archive = pack();
  const fill = async () => {
    for (const { path, source, stats } of files)
      await pipeline(createReadStream(source), archive.entry({ name: path, size: stats.size, mtime: stats.mtime }));
    archive.finalize();
  };
  await Promise.all([pipeline(archive, createGzip(), createWriteStream(tarball)), fill()]);
}

/** The files of a gzipped tarball, a directory or a lone JSON file. Each must be read to its end before the next. */
export async function* filesIn(source: string): AsyncGenerator<StoredFile> {
  if ((await stat(source)).isDirectory()) {
    for (const file of await filesBelow(source)) yield { path: file.path, content: createReadStream(file.source) };
    return;
  }
  if (source.endsWith('.json')) return yield { path: source, content: createReadStream(source) };
  const archive = extract();
  // A failure also destroys the archive, and so surfaces in the loop.
  pipeline(createReadStream(source), createGunzip(), archive).catch(() => {});
  for await (const entry of archive) {
    if (entry.header.type === 'file') yield { path: entry.header.name, content: entry as AsyncIterable<Buffer> };
    else entry.resume();
  }
}
