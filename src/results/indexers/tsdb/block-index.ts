import { ByteWriter } from './bytes.js';

// Version 2 of a block's index: symbols, series, postings, two tables of offsets, and a table of contents.

const MAGIC = 0xbaaad700;
const SERIES_ALIGNMENT = 16;

export interface IndexedSeries {
  /** Sorted by name. */
  labels: [string, string][];
  chunks: { minTime: number; maxTime: number; offset: number }[];
}

/** Every name and value, in the order of their bytes; a symbol's place in it then stands for its order. */
function symbolsOf(series: Pick<IndexedSeries, 'labels'>[]): Map<string, number> {
  const texts = new Set(['', ...series.flatMap(({ labels }) => labels.flat())]);
  const sorted = Array.from(texts, (text) => ({ text, bytes: Buffer.from(text) })).sort((a, b) =>
    a.bytes.compare(b.bytes),
  );
  return new Map(sorted.map(({ text }, index) => [text, index]));
}

function compareLists(left: number[], right: number[]): number {
  const differs = left.findIndex((symbol, index) => symbol !== right[index]);
  return differs < 0 ? left.length - right.length : left[differs]! - (right[differs] ?? -1);
}

/** The order in which series must be written, to the chunk file as to the index. */
export function inIndexOrder<Series extends Pick<IndexedSeries, 'labels'>>(series: Series[]): Series[] {
  const symbols = symbolsOf(series);
  return series
    .map((one) => ({ one, key: one.labels.flat().map((text) => symbols.get(text)!) }))
    .sort((a, b) => compareLists(a.key, b.key))
    .map(({ one }) => one);
}

function seriesEntry({ labels, chunks }: IndexedSeries, symbols: Map<string, number>): ByteWriter {
  const entry = new ByteWriter().uvarint(labels.length);
  for (const text of labels.flat()) entry.uvarint(symbols.get(text)!);
  entry.uvarint(chunks.length);
  chunks.forEach(({ minTime, maxTime, offset }, index) => {
    const previous = chunks[index - 1];
    if (previous)
      entry
        .uvarint(minTime - previous.maxTime)
        .uvarint(maxTime - minTime)
        .varint(offset - previous.offset);
    else
      entry
        .varint(minTime)
        .uvarint(maxTime - minTime)
        .uvarint(offset);
  });
  return entry;
}

interface Posting {
  label: [string, string];
  key: number[];
  ids: number[];
}

/** Writes the series, and gives the series of each label. The empty label stands for all series. */
function writeSeries(file: ByteWriter, series: IndexedSeries[], symbols: Map<string, number>): Posting[] {
  const postings = new Map<string, Posting>();
  for (const one of series) {
    const id = file.alignTo(SERIES_ALIGNMENT).length / SERIES_ALIGNMENT;
    const entry = seriesEntry(one, symbols);
    file.uvarint(entry.length).checked(entry);
    for (const label of [['', ''] as [string, string], ...one.labels]) {
      const key = label.map((text) => symbols.get(text)!);
      const name = key.join();
      if (!postings.has(name)) postings.set(name, { label, key, ids: [] });
      postings.get(name)!.ids.push(id);
    }
  }
  return [...postings.values()].sort((a, b) => compareLists(a.key, b.key));
}

export function encodeIndex(series: IndexedSeries[]): Buffer {
  const file = new ByteWriter().uint32(MAGIC).byte(2);
  const symbols = symbolsOf(series);
  const symbolTable = new ByteWriter().uint32(symbols.size);
  for (const text of symbols.keys()) symbolTable.text(text);
  const symbolsAt = file.length;
  const seriesAt = file.section(symbolTable).length;
  const postings = writeSeries(file, series, symbols);

  const postingsAt = file.alignTo(4).length;
  const offsets = new ByteWriter().uint32(postings.length);
  for (const { label, ids } of postings) {
    offsets.byte(2).text(label[0]).text(label[1]).uvarint(file.length);
    file.section(ids.reduce((list, id) => list.uint32(id), new ByteWriter().uint32(ids.length)));
  }
  // Label indices are a relic that no reader uses, so their table is empty.
  const labelTableAt = file.length;
  const offsetsAt = file.section(new ByteWriter().uint32(0)).length;
  file.section(offsets);

  const contents = [symbolsAt, seriesAt, postingsAt, labelTableAt, postingsAt, offsetsAt];
  return file.checked(contents.reduce((table, offset) => table.uint64(offset), new ByteWriter())).bytes;
}
