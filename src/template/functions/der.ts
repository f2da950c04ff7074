// The few ASN.1 encodings that a certificate needs. Node reads and signs certificates but cannot write one.

export function der(tag: number, ...parts: Uint8Array[]): Buffer {
  const body = Buffer.concat(parts);
  const digits = [];
  for (let left = body.length; left > 0; left >>>= 8) digits.unshift(left & 0xff);
  const length = body.length < 0x80 ? [body.length] : [0x80 | digits.length, ...digits];
  return Buffer.concat([Buffer.from([tag, ...length]), body]);
}

export const sequence = (...parts: Uint8Array[]) => der(0x30, ...parts);
export const octets = (bytes: Uint8Array) => der(0x04, bytes);
export const bits = (bytes: Uint8Array, unused = 0) => der(0x03, Buffer.from([unused]), bytes);
export const integer = (bytes: Uint8Array) => der(0x02, bytes);
export const TRUE = der(0x01, Buffer.from([0xff]));
export const NULL = der(0x05);

export function objectId(dotted: string): Buffer {
  const [first, second, ...rest] = dotted.split('.').map(Number);
  const base128 = (arc: number, more = 0): number[] => [
    ...(arc < 0x80 ? [] : base128(arc >>> 7, 0x80)),
    (arc & 0x7f) | more,
  ];
  return der(0x06, Buffer.from([first! * 40 + second!, ...rest].flatMap((arc) => base128(arc))));
}

/** X.509 wants two digits for the years up to 2049, and four after that. */
export function time(date: Date): Buffer {
  const digits = `${date.toISOString().replace(/\D/g, '').slice(0, 14)}Z`;
  const year = date.getUTCFullYear();
  return year >= 1950 && year < 2050 ? der(0x17, Buffer.from(digits.slice(2))) : der(0x18, Buffer.from(digits));
}

function extent(bytes: Buffer, at: number): { start: number; end: number } {
  const first = bytes[at + 1]!;
  const digits = first < 0x80 ? 0 : first & 0x7f;
  const start = at + 2 + digits;
  return { start, end: start + (digits ? bytes.readUIntBE(at + 2, digits) : first) };
}

export const contentOf = (element: Buffer): Buffer => element.subarray(extent(element, 0).start);

/** The elements within one, each with its own tag and length. */
export function childrenOf(element: Buffer): Buffer[] {
  const content = contentOf(element);
  const children = [];
  for (let at = 0; at < content.length; at += children.at(-1)!.length)
    children.push(content.subarray(at, extent(content, at).end));
  return children;
}

export const pem = (label: string, bytes: Buffer) =>
  `-----BEGIN ${label}-----\n${bytes.toString('base64').replace(/.{1,64}/g, '$&\n')}-----END ${label}-----\n`;
