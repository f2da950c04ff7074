// The frames of HTTP/2 (RFC 9113, sections 4 and 6): cutting a byte stream into them, and putting them on a socket.

import type { Writable } from 'node:stream';

export const FRAME = {
  data: 0,
  headers: 1,
  reset: 3,
  settings: 4,
  pushPromise: 5,
  ping: 6,
  goAway: 7,
  windowUpdate: 8,
  continuation: 9,
};
export const FLAG = { endStream: 0x1, ack: 0x1, endHeaders: 0x4, padded: 0x8, priority: 0x20 };
export const SETTING = { headerTableSize: 1, enablePush: 2, maxConcurrentStreams: 3, initialWindowSize: 4 };
export const ERROR_CODE = { refusedStream: 7, cancel: 8 };

/** Every peer takes frames of this size, and sends none larger unless it is invited to. */
export const MOST_PAYLOAD_BYTES = 16_384;
/** Where every flow-control window starts. */
export const DEFAULT_WINDOW_BYTES = 65_535;
export const LARGEST_31_BIT = 0x7fff_ffff;

const PREFACE = 'PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n';
const HEAD_BYTES = 9;
const PRIORITY_BYTES = 5;
const MOST_HEADER_BLOCK_BYTES = 1 << 20;

export interface Frame {
  type: number;
  flags: number;
  /** 0 is the connection itself. */
  streamId: number;
  payload: Buffer;
}

/** The server broke the protocol, so nothing more on its connection can be trusted. */
export class ProtocolError extends Error {
  constructor(what: string) {
    super(`HTTP/2: the server sent ${what}`);
  }
}

export function uint32(value: number): Buffer {
  const bytes = Buffer.allocUnsafe(4);
  bytes.writeUInt32BE(value);
  return bytes;
}

export function settingsPayload(settings: [id: number, value: number][]): Buffer {
  return Buffer.concat(settings.flatMap(([id, value]) => [Buffer.of(0, id), uint32(value)]));
}

export function* settingsIn(payload: Buffer): Generator<[id: number, value: number]> {
  for (let at = 0; at < payload.length; at += 6) yield [payload.readUInt16BE(at), payload.readUInt32BE(at + 2)];
}

/** What a DATA or HEADERS frame carries, without its padding and priority. */
export function contentOf({ type, flags, payload }: Frame): Buffer {
  const isPadded = (flags & FLAG.padded) !== 0;
  const start = Number(isPadded) + (type === FRAME.headers && flags & FLAG.priority ? PRIORITY_BYTES : 0);
  const end = payload.length - (isPadded ? (payload[0] ?? 0) : 0);
  if (end < start) throw new ProtocolError('more padding than frame');
  return start === 0 ? payload : payload.subarray(start, end);
}

function hasValidLength({ type, payload: { length } }: Frame): boolean {
  if (type === FRAME.reset || type === FRAME.windowUpdate) return length === 4;
  if (type === FRAME.settings) return length % 6 === 0;
  if (type === FRAME.ping) return length === 8;
  return type !== FRAME.goAway || length >= 8;
}

/** Reports whole frames of a valid length. A header block that spans several comes as one HEADERS frame. */
export class FrameReader {
  private rest?: Buffer;
  private unfinishedHeaders?: Frame;

  constructor(private readonly onFrame: (frame: Frame) => void) {}

  read(chunk: Buffer): void {
    const bytes = this.rest ? Buffer.concat([this.rest, chunk]) : chunk;
    let at = 0;
    while (at + HEAD_BYTES <= bytes.length) {
      const length = bytes.readUIntBE(at, 3);
      if (length > MOST_PAYLOAD_BYTES) throw new ProtocolError(`a frame of ${length} bytes`);
      const end = at + HEAD_BYTES + length;
      if (end > bytes.length) break;
      const streamId = bytes.readUInt32BE(at + 5) & LARGEST_31_BIT;
      this.take({ type: bytes[at + 3]!, flags: bytes[at + 4]!, streamId, payload: bytes.subarray(end - length, end) });
      at = end;
    }
    this.rest = at < bytes.length ? bytes.subarray(at) : undefined;
  }

  private take(frame: Frame): void {
    if (!hasValidLength(frame)) throw new ProtocolError(`a frame of type ${frame.type} with a wrong length`);
    if (this.unfinishedHeaders || frame.type === FRAME.continuation) this.continueHeaders(frame);
    else if (frame.type !== FRAME.headers || frame.flags & FLAG.endHeaders) this.onFrame(frame);
    else this.unfinishedHeaders = { ...frame, flags: frame.flags & FLAG.endStream, payload: contentOf(frame) };
  }

  private continueHeaders({ type, flags, streamId, payload }: Frame): void {
    const headers = this.unfinishedHeaders;
    if (type !== FRAME.continuation || streamId !== headers?.streamId) throw new ProtocolError('headers out of order');
    headers.payload = Buffer.concat([headers.payload, payload]);
    if (headers.payload.length > MOST_HEADER_BLOCK_BYTES) throw new ProtocolError('over 1 MiB of headers');
    if (!(flags & FLAG.endHeaders)) return;
    this.unfinishedHeaders = undefined;
    this.onFrame(headers);
  }
}

/** The frames of one turn of the event loop leave in one write, and so share their system calls at both ends. */
export class FrameWriter {
  private queued: Frame[] = [];
  private queuedBytes = 0;

  constructor(private readonly socket: Writable) {
    socket.write(PREFACE);
  }

  write(type: number, flags: number, streamId: number, payload: Buffer = Buffer.alloc(0)): void {
    if (this.queued.push({ type, flags, streamId, payload }) === 1) setImmediate(this.flush);
    this.queuedBytes += HEAD_BYTES + payload.length;
  }

  writeHeaders(streamId: number, block: Buffer, endsStream: boolean): void {
    let [type, flags] = [FRAME.headers, endsStream ? FLAG.endStream : 0];
    for (; block.length > MOST_PAYLOAD_BYTES; block = block.subarray(MOST_PAYLOAD_BYTES)) {
      this.write(type, flags, streamId, block.subarray(0, MOST_PAYLOAD_BYTES));
      [type, flags] = [FRAME.continuation, 0];
    }
    this.write(type, flags | FLAG.endHeaders, streamId, block);
  }

  private readonly flush = () => {
    const bytes = Buffer.allocUnsafe(this.queuedBytes);
    let at = 0;
    for (const { type, flags, streamId, payload } of this.queued) {
      bytes.writeUInt32BE(payload.length * 256 + type, at);
      bytes[at + 4] = flags;
      bytes.writeUInt32BE(streamId, at + 5);
      bytes.set(payload, at + HEAD_BYTES);
      at += HEAD_BYTES + payload.length;
    }
    this.queued = [];
    this.queuedBytes = 0;
    if (this.socket.writable) this.socket.write(bytes);
  };
}
