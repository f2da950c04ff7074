// The Huffman code of HPACK (RFC 7541, appendix B). It is canonical, so the lengths of its codes define it.

import { ProtocolError } from './frames.js';

/** In bits, for the bytes 0 to 255. */
const CODE_LENGTHS = [
  13, 23, 28, 28, 28, 28, 28, 28, 28, 24, 30, 28, 28, 30, 28, 28, 28, 28, 28, 28, 28, 28, 30, 28, 28, 28, 28, 28, 28,
  28, 28, 28, 6, 10, 10, 12, 13, 6, 8, 11, 10, 10, 8, 11, 8, 6, 6, 6, 5, 5, 5, 6, 6, 6, 6, 6, 6, 6, 7, 8, 15, 6, 12, 10,
  13, 6, 7, 7, 7, 7, 7, 7, 7, 7, 7, 7, 7, 7, 7, 7, 7, 7, 7, 7, 7, 7, 7, 7, 8, 7, 8, 13, 19, 13, 14, 6, 15, 5, 6, 5, 6,
  5, 6, 6, 6, 5, 7, 7, 6, 6, 6, 5, 6, 7, 6, 5, 5, 6, 7, 7, 7, 7, 7, 15, 11, 14, 13, 28, 20, 22, 20, 20, 22, 22, 22, 23,
  22, 23, 23, 23, 23, 23, 24, 23, 24, 24, 22, 23, 24, 23, 23, 23, 23, 21, 22, 23, 22, 23, 23, 24, 22, 21, 20, 22, 22,
  23, 23, 21, 23, 22, 22, 24, 21, 22, 23, 23, 21, 21, 22, 21, 23, 22, 23, 23, 20, 22, 22, 22, 23, 22, 22, 23, 26, 26,
  20, 19, 22, 23, 22, 25, 26, 26, 26, 27, 27, 26, 24, 25, 19, 21, 26, 27, 27, 26, 27, 24, 21, 21, 26, 26, 28, 27, 27,
  27, 20, 24, 20, 21, 22, 21, 21, 23, 22, 22, 25, 25, 24, 24, 26, 23, 26, 27, 26, 26, 27, 27, 27, 27, 27, 28, 27, 27,
  27, 27, 27, 26,
];
const LONGEST_CODE = 30;

/** The bytes in the order of their codes. */
const SYMBOLS = Uint8Array.from(CODE_LENGTHS.keys()).sort((a, b) => CODE_LENGTHS[a]! - CODE_LENGTHS[b]! || a - b);
const CODES_OF_LENGTH = new Uint8Array(LONGEST_CODE + 1);
for (const length of CODE_LENGTHS) CODES_OF_LENGTH[length]!++;

/** Gives one character for each byte. */
export function decodeHuffman(bytes: Buffer, start: number, end: number): string {
  const decoded = Buffer.allocUnsafe((end - start) * 2);
  let size = 0;
  // Of the code being read: its bits so far, its rank among the codes that long, and how many codes are shorter.
  let length = 0;
  let rank = 0;
  let shorter = 0;
  for (let bit = start * 8; bit < end * 8; bit++) {
    rank = rank * 2 + ((bytes[bit >> 3]! >> (7 - (bit & 7))) & 1);
    const count = CODES_OF_LENGTH[++length]!;
    if (rank < count) {
      decoded[size++] = SYMBOLS[shorter + rank]!;
      length = rank = shorter = 0;
    } else {
      if (length === LONGEST_CODE) throw new ProtocolError('a header with an unknown Huffman code');
      rank -= count;
      shorter += count;
    }
  }
  // What is left pads the last byte.
  return decoded.toString('latin1', 0, size);
}
