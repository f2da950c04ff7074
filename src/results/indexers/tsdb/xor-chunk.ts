import { ByteWriter } from './bytes.js';

// Prometheus' XOR chunk: timestamps as the change of their distance, values as the bits in which they differ.

const TIME_CODES = [
  ['10', 14],
  ['110', 17],
  ['1110', 20],
  ['1111', 64],
] as const;

const bits = (value: number | bigint, width: number): string =>
  BigInt.asUintN(width, BigInt(value)).toString(2).padStart(width, '0');

const bitsOfBytes = ({ bytes }: ByteWriter): string => Array.from(bytes, (byte) => bits(byte, 8)).join('');

const floatBits = (value: number): bigint => new BigUint64Array(Float64Array.of(value).buffer)[0]!;

function timeCode(change: number): string {
  if (change === 0) return '0';
  const [prefix, width] = TIME_CODES.find(([, size]) => Math.abs(change) < 2 ** (size - 1))!;
  return prefix + bits(change, width);
}

function valueCode(value: number, previous: number): string {
  const difference = bits(floatBits(value) ^ floatBits(previous), 64);
  if (!difference.includes('1')) return '0';
  const leading = Math.min(difference.indexOf('1'), 31);
  const significant = difference.slice(leading, difference.lastIndexOf('1') + 1);
  return `11${bits(leading, 5)}${bits(significant.length, 6)}${significant}`;
}

/** `samples` are [milliseconds, value], in strictly rising time. */
export function encodeXorChunk(samples: [number, number][]): Buffer {
  let stream = bits(samples.length, 16);
  let distance = 0;
  samples.forEach(([time, value], index) => {
    const previous = samples[index - 1];
    if (!previous) {
      stream += bitsOfBytes(new ByteWriter().varint(time)) + bits(floatBits(value), 64);
      return;
    }
    const step = time - previous[0];
    stream += index === 1 ? bitsOfBytes(new ByteWriter().uvarint(step)) : timeCode(step - distance);
    stream += valueCode(value, previous[1]);
    distance = step;
  });
  return Buffer.from(stream.match(/.{1,8}/g)!.map((octet) => Number.parseInt(octet.padEnd(8, '0'), 2)));
}
