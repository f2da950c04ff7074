import { randomBytes } from 'node:crypto';
import { mkdir, rename, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { encodeIndex, inIndexOrder, type IndexedSeries } from './block-index.js';
import { ByteWriter } from './bytes.js';
import { encodeXorChunk } from './xor-chunk.js';

const CHUNKS_MAGIC = 0x85bd40dd;
const TOMBSTONES_MAGIC = 0x0130ba30;
const XOR_ENCODING = 1;
const SAMPLES_PER_CHUNK = 120;
const CROCKFORD = '0123456789ABCDEFGHJKMNPQRSTVWXYZ';

export interface BlockSeries {
  /** Sorted by name. */
  labels: [string, string][];
  /** Values by their time in milliseconds. */
  samples: Map<number, number>;
}

function newUlid(): string {
  const value = (BigInt(Date.now()) << 80n) | BigInt(`0x${randomBytes(10).toString('hex')}`);
  return Array.from(value.toString(32).padStart(26, '0'), (digit) => CROCKFORD[Number.parseInt(digit, 32)]).join('');
}

function writeChunks(file: ByteWriter, { labels, samples }: BlockSeries): IndexedSeries {
  const sorted = [...samples].sort(([a], [b]) => a - b);
  const chunks: IndexedSeries['chunks'] = [];
  for (let from = 0; from < sorted.length; from += SAMPLES_PER_CHUNK) {
    const part = sorted.slice(from, from + SAMPLES_PER_CHUNK);
    const data = encodeXorChunk(part);
    chunks.push({ minTime: part[0]![0], maxTime: part.at(-1)![0], offset: file.length });
    file.uvarint(data.length).checked(new ByteWriter().byte(XOR_ENCODING).append(data));
  }
  return { labels, chunks };
}

/** Writes one block into a directory that Prometheus can then use as its storage. */
export async function writeBlock(directory: string, series: BlockSeries[]): Promise<void> {
  const chunkFile = new ByteWriter().uint32(CHUNKS_MAGIC).byte(1).alignTo(8);
  const indexed = inIndexOrder(series).map((one) => writeChunks(chunkFile, one));
  const chunks = indexed.flatMap((one) => one.chunks);
  const ulid = newUlid();
  const meta = {
    ulid,
    minTime: chunks.reduce((least, { minTime }) => Math.min(least, minTime), Infinity),
    maxTime: chunks.reduce((most, { maxTime }) => Math.max(most, maxTime), -Infinity) + 1,
    stats: {
      numSamples: series.reduce((sum, { samples }) => sum + samples.size, 0),
      numSeries: series.length,
      numChunks: chunks.length,
    },
    compaction: { level: 1, sources: [ulid] },
    version: 1,
  };
  // Prometheus knows this suffix, and clears away a block that was left half written.
  const unfinished = join(directory, `${ulid}.tmp-for-creation`);
  await mkdir(join(unfinished, 'chunks'), { recursive: true });
  await writeFile(join(unfinished, 'chunks', '000001'), chunkFile.bytes);
  await writeFile(join(unfinished, 'index'), encodeIndex(indexed));
  await writeFile(join(unfinished, 'tombstones'), new ByteWriter().uint32(TOMBSTONES_MAGIC).byte(1).uint32(0).bytes);
  await writeFile(join(unfinished, 'meta.json'), JSON.stringify(meta, null, 2));
  await rename(unfinished, join(directory, ulid));
}
