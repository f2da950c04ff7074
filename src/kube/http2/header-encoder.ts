import { bytesOf, DEFAULT_TABLE_BYTES, HeaderTable } from './header-table.js';

/** The first bits of each representation (RFC 7541, section 6). */
const [INDEXED, ADDED, RESIZED, LITERAL] = [0x80, 0x40, 0x20, 0x00];

/** An integer that starts in the low bits of a byte. `mask` has those bits set. */
function integer(start: number, mask: number, value: number): string {
  if (value < mask) return String.fromCharCode(start | value);
  let bytes = String.fromCharCode(start | mask);
  for (value -= mask; value >= 0x80; value >>= 7) bytes += String.fromCharCode(0x80 | (value & 0x7f));
  return bytes + String.fromCharCode(value);
}

const literal = (start: number, name: string, value: string) =>
  String.fromCharCode(start) + integer(0, 0x7f, name.length) + name + integer(0, 0x7f, value.length) + value;

/** Writes the headers of one connection's requests in HPACK, as text with one character for each byte. */
export class HeaderEncoder {
  private readonly table = new HeaderTable();
  private resizes = '';

  /** The server has said how large its table is. */
  limitTable(bytes: number): void {
    const capacity = Math.min(bytes, DEFAULT_TABLE_BYTES);
    if (capacity === this.table.capacity) return;
    this.table.resize(capacity);
    this.resizes += integer(RESIZED, 0x1f, capacity);
  }

  /** What each block must begin with. */
  opening(): string {
    const { resizes } = this;
    this.resizes = '';
    return resizes;
  }

  /** A header that later requests are likely to repeat; they then take one byte for it. */
  steady(name: string, value: string): string {
    const index = this.table.indexOf(name, value);
    if (index > 0) return integer(INDEXED, 0x7f, index);
    const field = { name, value };
    // One that nearly fills the table would push out all others, and be pushed out by them.
    if (bytesOf(field) > this.table.capacity * 0.75) return this.changing(name, value);
    this.table.add(field);
    return literal(ADDED, name, value);
  }

  changing(name: string, value: string): string {
    return literal(LITERAL, name, value);
  }
}
