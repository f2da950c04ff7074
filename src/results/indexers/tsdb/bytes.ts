const CASTAGNOLI = Uint32Array.from({ length: 256 }, (_, byte) => {
  let remainder = byte;
  for (let bit = 0; bit < 8; bit++) remainder = (remainder >>> 1) ^ (remainder & 1 ? 0x82f63b78 : 0);
  return remainder;
});

function crc32c(bytes: Uint8Array): number {
  let crc = -1;
  for (const byte of bytes) crc = (crc >>> 8) ^ CASTAGNOLI[(crc ^ byte) & 0xff]!;
  return ~crc >>> 0;
}

/** A growing buffer with the encodings that Prometheus' files are made of. */
export class ByteWriter {
  length = 0;
  private buffer = Buffer.alloc(64);

  get bytes(): Buffer {
    return this.buffer.subarray(0, this.length);
  }

  byte(value: number): this {
    if (this.length === this.buffer.length) this.buffer = Buffer.concat([this.buffer], this.length * 2);
    this.buffer[this.length++] = value;
    return this;
  }

  append(bytes: Uint8Array): this {
    for (const byte of bytes) this.byte(byte);
    return this;
  }

  uint32(value: number): this {
    return this.byte(value >>> 24)
      .byte(value >>> 16)
      .byte(value >>> 8)
      .byte(value);
  }

  uint64(value: number): this {
    return this.uint32(Math.floor(value / 2 ** 32)).uint32(value);
  }

  uvarint(value: number): this {
    for (; value >= 128; value = Math.floor(value / 128)) this.byte(128 + (value % 128));
    return this.byte(value);
  }

  varint(value: number): this {
    return this.uvarint(value < 0 ? -2 * value - 1 : 2 * value);
  }

  text(value: string): this {
    return this.uvarint(Buffer.byteLength(value)).append(Buffer.from(value));
  }

  /** The content, then its checksum. */
  checked({ bytes }: ByteWriter): this {
    return this.append(bytes).uint32(crc32c(bytes));
  }

  /** The content's length, the content, then its checksum. */
  section(content: ByteWriter): this {
    return this.uint32(content.length).checked(content);
  }

  alignTo(multiple: number): this {
    while (this.length % multiple !== 0) this.byte(0);
    return this;
  }
}
