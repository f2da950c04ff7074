import { encodingOf } from '../../api/text-encoding.js';

const MAX_DOCUMENT_CHARACTERS = 16 * 1024 * 1024;
const STRUCTURE = /[{}"\\]/g;
/** What may stand before the first object, between two, and after the last. */
const GAPS = { first: /^\s*\[\s*$/, between: /^\s*,\s*$/, last: /^\s*\]\s*$/, empty: /^\s*(\[\s*\]|null)\s*$/ };

/** Cuts a JSON array of objects into its elements, from text that arrives in pieces. */
class ArraySplitter {
  private count = 0;
  private text = '';
  private scanned = 0;
  private depth = 0;
  private inString = false;

  push(piece: string): object[] {
    const documents: object[] = [];
    this.text += piece;
    for (let mark = this.nextMark(); mark; mark = this.nextMark()) {
      if (mark === '\\') this.scanned++;
      else if (mark === '"') this.inString = !this.inString;
      else if (!this.inString && mark === '{' && this.depth++ === 0) this.skipGap();
      else if (!this.inString && mark === '}' && --this.depth === 0) documents.push(this.takeDocument());
    }
    if (this.text.length > MAX_DOCUMENT_CHARACTERS) throw new Error(`document ${this.count + 1} is larger than 16 MiB`);
    return documents;
  }

  end(): void {
    if (this.depth > 0) throw new Error(`it ends in the middle of document ${this.count + 1}`);
    this.expect(this.count > 0 ? GAPS.last : GAPS.empty, this.text);
  }

  private nextMark(): string | undefined {
    STRUCTURE.lastIndex = this.scanned;
    const match = STRUCTURE.exec(this.text);
    this.scanned = match ? match.index + 1 : Math.max(this.scanned, this.text.length);
    return match?.[0];
  }

  private take(length: number): string {
    const taken = this.text.slice(0, length);
    this.text = this.text.slice(length);
    this.scanned -= length;
    return taken;
  }

  private skipGap(): void {
    this.expect(this.count > 0 ? GAPS.between : GAPS.first, this.take(this.scanned - 1));
  }

  private takeDocument(): object {
    this.count++;
    try {
      return JSON.parse(this.take(this.scanned)) as object;
    } catch (error) {
      throw new Error(`document ${this.count} is not valid JSON: ${(error as Error).message}`, { cause: error });
    }
  }

  private expect(gap: RegExp, found: string): void {
    if (!gap.test(found)) throw new Error(`not a JSON array of objects (after ${this.count} documents)`);
  }
}

/** The same bytes, with a first piece that is long enough to tell their encoding. */
async function* withWholeMark(content: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  let head: Uint8Array | undefined = new Uint8Array();
  for await (const bytes of content) {
    const piece: Uint8Array = head ? Buffer.concat([head, bytes]) : bytes;
    head = head && piece.length < 2 ? piece : undefined;
    if (!head) yield piece;
  }
  if (head) yield head;
}

/** The objects of a JSON array of any size, some thousands at a time. */
export async function* readJsonArray(content: AsyncIterable<Uint8Array>, batchSize = 5000): AsyncGenerator<object[]> {
  const splitter = new ArraySplitter();
  let decoder: InstanceType<typeof TextDecoder> | undefined;
  let batch: object[] = [];
  for await (const bytes of withWholeMark(content)) {
    decoder ??= new TextDecoder(encodingOf(bytes));
    batch = batch.concat(splitter.push(decoder.decode(bytes, { stream: true })));
    if (batch.length < batchSize) continue;
    yield batch;
    batch = [];
  }
  if (batch.length > 0) yield batch;
  splitter.end();
}
