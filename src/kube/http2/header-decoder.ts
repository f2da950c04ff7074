import { ProtocolError } from './frames.js';
import { DEFAULT_TABLE_BYTES, HeaderTable, type Field } from './header-table.js';
import { decodeHuffman } from './huffman.js';

/** One byte can stand for a whole field, so the size of a block does not bound that of its headers. */
const MOST_HEADER_BYTES = 1 << 20;

/** Reads the HPACK header blocks of one connection (RFC 7541). Each changes the table, so none may be left out. */
export class HeaderDecoder {
  private readonly table = new HeaderTable();
  private block: Buffer = Buffer.alloc(0);
  private at = 0;

  /** The values of a header that comes several times are joined with commas. */
  decode(block: Buffer): Record<string, string> {
    const headers: Record<string, string> = {};
    this.block = block;
    this.at = 0;
    for (let bytes = 0; this.at < block.length;) {
      const field = this.field();
      if (!field) continue;
      const { name, value } = field;
      if ((bytes += name.length + value.length) > MOST_HEADER_BYTES) throw new ProtocolError('over 1 MiB of headers');
      headers[name] = Object.hasOwn(headers, name) ? `${headers[name]}, ${value}` : value;
    }
    return headers;
  }

  /** The first bits tell the representations of section 6 apart. */
  private field(): Field | undefined {
    const first = this.block[this.at]!;
    if (first & 0x80) return this.indexed(this.integer(0x7f));
    if (first & 0x40) {
      const field = this.literal(this.integer(0x3f));
      this.table.add(field);
      return field;
    }
    if (!(first & 0x20)) return this.literal(this.integer(0x0f));
    const capacity = this.integer(0x1f);
    if (capacity > DEFAULT_TABLE_BYTES) throw new ProtocolError('a header table larger than was agreed');
    this.table.resize(capacity);
    return undefined;
  }

  private indexed(index: number): Field {
    const field = this.table.at(index);
    if (!field) throw new ProtocolError(`the unknown header number ${index}`);
    return field;
  }

  private literal(nameIndex: number): Field {
    return { name: nameIndex > 0 ? this.indexed(nameIndex).name : this.text(), value: this.text() };
  }

  private text(): string {
    const isHuffman = this.block[this.at]! & 0x80;
    const length = this.integer(0x7f);
    const start = this.skip(length);
    return isHuffman ? decodeHuffman(this.block, start, this.at) : this.block.toString('latin1', start, this.at);
  }

  /** An integer that starts in the low bits of a byte. `mask` has those bits set. */
  private integer(mask: number): number {
    let value = this.block[this.skip(1)]! & mask;
    if (value < mask) return value;
    for (let shift = 0; shift <= 21; shift += 7) {
      const byte = this.block[this.skip(1)]!;
      value += (byte & 0x7f) << shift;
      if (byte < 0x80) return value;
    }
    throw new ProtocolError('too large a number in its headers');
  }

  /** Gives the place of the bytes that it passes. */
  private skip(bytes: number): number {
    if (this.at + bytes > this.block.length) throw new ProtocolError('headers that are cut short');
    this.at += bytes;
    return this.at - bytes;
  }
}
