// The client's end of one HTTP/2 connection (RFC 9113). docs/architecture.md says why it is not node:http2.

import type { Socket } from 'node:net';
import type { Channel, Outgoing, Receiver } from '../channel.js';
import {
  contentOf,
  DEFAULT_WINDOW_BYTES,
  ERROR_CODE,
  FLAG,
  FRAME,
  FrameReader,
  FrameWriter,
  LARGEST_31_BIT,
  ProtocolError,
  SETTING,
  settingsIn,
  settingsPayload,
  uint32,
  type Frame,
} from './frames.js';
import { HeaderDecoder } from './header-decoder.js';
import { HeaderEncoder } from './header-encoder.js';
import { Uploads } from './uploads.js';

const STREAM_WINDOW_BYTES = 4 << 20;
const CONNECTION_WINDOW_BYTES = 16 << 20;
/** Answers are taken as they come, so the server gets its window back in steps of this size. */
const WINDOW_STEP_BYTES = 1 << 20;
const SILENT_PINGS_ALLOWED = 4;
const PROMPT_MS = { first: 50, last: 1600 };

interface Window {
  /** Bytes that have come since the server last got its window back. */
  received: number;
}

interface Stream extends Window {
  receiver: Receiver;
  isAnswered: boolean;
}

export class Http2Channel implements Channel {
  closed = false;
  private readonly streams = new Map<number, Stream>();
  private readonly encoder = new HeaderEncoder();
  private readonly decoder = new HeaderDecoder();
  private readonly reader = new FrameReader((frame) => this.onFrame(frame));
  private readonly writer: FrameWriter;
  private readonly uploads: Uploads;
  private readonly window: Window = { received: 0 };
  private readonly pinger: NodeJS.Timeout;
  private prompter?: NodeJS.Timeout;
  private nextStreamId = 1;
  /** The least that the protocol recommends, until the server has said. */
  private mostStreams = 100;
  private isRetired = false;
  private silentPings = 0;

  constructor(
    private readonly authority: string,
    private readonly socket: Socket,
    pingIntervalMs: number,
  ) {
    this.writer = new FrameWriter(socket);
    this.uploads = new Uploads(this.writer);
    const settings = settingsPayload([
      [SETTING.enablePush, 0],
      [SETTING.initialWindowSize, STREAM_WINDOW_BYTES],
    ]);
    this.writer.write(FRAME.settings, 0, 0, settings);
    this.writer.write(FRAME.windowUpdate, 0, 0, uint32(CONNECTION_WINDOW_BYTES - DEFAULT_WINDOW_BYTES));
    this.pinger = setInterval(() => this.checkAlive(), pingIntervalMs).unref();
    const onClosed = () => this.destroy(new Error('the connection was closed'));
    socket
      .on('data', (chunk: Buffer) => this.onBytes(chunk))
      .on('error', (error) => this.destroy(error))
      .on('end', onClosed)
      .on('close', onClosed)
      .unref();
    if (socket.destroyed) onClosed();
  }

  get hasRoom(): boolean {
    return this.streams.size < this.mostStreams && !this.isRetired;
  }

  send(request: Outgoing, receiver: Receiver): () => void {
    const streamId = this.nextStreamId;
    const body = request.body ? Buffer.from(request.body) : undefined;
    if (this.streams.size === 0) this.socket.ref();
    this.streams.set(streamId, { receiver, isAnswered: false, received: 0 });
    this.writer.writeHeaders(streamId, this.headerBlock(request, body), !body);
    if (body) this.uploads.start(streamId, body);
    if (request.streaming) this.promptForHeads(PROMPT_MS.first);
    if ((this.nextStreamId += 2) > LARGEST_31_BIT) this.retire();
    return () => this.cancel(streamId);
  }

  retire(): void {
    this.isRetired = true;
    if (this.streams.size === 0) this.destroy();
  }

  destroy(error = new Error('the client was closed')): void {
    if (this.closed) return;
    this.closed = this.isRetired = true;
    clearInterval(this.pinger);
    this.socket.destroy();
    for (const streamId of this.streams.keys()) this.forget(streamId)?.receiver.end(error);
  }

  private headerBlock({ method, path, headers }: Outgoing, body?: Buffer): Buffer {
    const { encoder } = this;
    let block = encoder.opening() + encoder.steady(':method', method) + encoder.steady(':scheme', 'https');
    block += encoder.steady(':authority', this.authority) + encoder.changing(':path', path);
    for (const given in headers) {
      const [name, value] = [given.toLowerCase(), headers[given]];
      if (Array.isArray(value)) for (const each of value) block += encoder.steady(name, each);
      else if (value !== undefined) block += encoder.steady(name, String(value));
    }
    if (body) block += encoder.changing('content-length', String(body.length));
    return Buffer.from(block, 'latin1');
  }

  private onBytes(chunk: Buffer): void {
    this.silentPings = 0;
    try {
      this.reader.read(chunk);
    } catch (error) {
      if (!(error instanceof ProtocolError)) throw error;
      this.destroy(error);
    }
  }

  /** Frames of other types, and those of a stream that has ended, are to be ignored. */
  private onFrame(frame: Frame): void {
    const { type, flags, streamId, payload } = frame;
    if (type === FRAME.data) this.onData(frame);
    else if (type === FRAME.headers) this.onHeaders(frame);
    else if (type === FRAME.windowUpdate) this.uploads.grant(streamId, payload.readUInt32BE() & LARGEST_31_BIT);
    else if (type === FRAME.reset) this.onReset(streamId, payload.readUInt32BE());
    else if (type === FRAME.settings && !(flags & FLAG.ack)) this.onSettings(payload);
    else if (type === FRAME.ping && !(flags & FLAG.ack)) this.writer.write(FRAME.ping, FLAG.ack, 0, payload);
    else if (type === FRAME.goAway) this.onGoAway(payload.readUInt32BE() & LARGEST_31_BIT);
    else if (type === FRAME.pushPromise) throw new ProtocolError('a push, which was not allowed');
  }

  private onHeaders(frame: Frame): void {
    const headers = this.decoder.decode(contentOf(frame));
    const stream = this.streams.get(frame.streamId);
    const status = Number(headers[':status']);
    // Before the answer there may be interim ones, and after it trailers.
    if (stream && !stream.isAnswered && status >= 200) {
      stream.isAnswered = true;
      stream.receiver.head(status, headers);
    }
    if (frame.flags & FLAG.endStream) this.onEnd(frame.streamId);
  }

  private onData(frame: Frame): void {
    const { flags, streamId, payload } = frame;
    const stream = this.streams.get(streamId);
    this.consume(0, this.window, payload.length);
    if (!stream) return;
    if (!stream.isAnswered) throw new ProtocolError('a body without a status');
    this.consume(streamId, stream, payload.length);
    const content = contentOf(frame);
    if (content.length > 0) stream.receiver.data(content);
    if (flags & FLAG.endStream) this.onEnd(streamId);
  }

  private consume(streamId: number, window: Window, bytes: number): void {
    if ((window.received += bytes) < WINDOW_STEP_BYTES) return;
    this.writer.write(FRAME.windowUpdate, 0, streamId, uint32(window.received));
    window.received = 0;
  }

  private onEnd(streamId: number): void {
    if (this.streams.get(streamId)?.isAnswered === false) throw new ProtocolError('an answer without a status');
    // The server may answer before it has read the body. The stream then counts against its limit until it is reset.
    if (this.uploads.abandon(streamId)) this.writer.write(FRAME.reset, 0, streamId, uint32(ERROR_CODE.cancel));
    this.forget(streamId)?.receiver.end();
  }

  private onReset(streamId: number, code: number): void {
    const error = new Error(`the server reset the request with HTTP/2 code ${code}`);
    this.forget(streamId)?.receiver.end(error, code === ERROR_CODE.refusedStream);
  }

  private onSettings(payload: Buffer): void {
    // The acknowledgement goes first: a server may hold us to the old settings until it has seen it.
    this.writer.write(FRAME.settings, FLAG.ack, 0);
    for (const [id, value] of settingsIn(payload)) {
      if (id === SETTING.headerTableSize) this.encoder.limitTable(value);
      // With no room even on a new connection, the pool would open one after another.
      else if (id === SETTING.maxConcurrentStreams) this.mostStreams = Math.max(1, value);
      else if (id === SETTING.initialWindowSize) this.uploads.setInitialWindow(value);
    }
  }

  /** The server will answer the streams up to `lastStreamId`, and has not acted on the later ones. */
  private onGoAway(lastStreamId: number): void {
    this.retire();
    for (const streamId of this.streams.keys())
      if (streamId > lastStreamId) this.forget(streamId)?.receiver.end(new Error('the server went away'), true);
  }

  private cancel(streamId: number): void {
    if (this.forget(streamId)) this.writer.write(FRAME.reset, 0, streamId, uint32(ERROR_CODE.cancel));
  }

  private forget(streamId: number): Stream | undefined {
    const stream = this.streams.get(streamId);
    if (!this.streams.delete(streamId)) return undefined;
    this.uploads.abandon(streamId);
    if (this.streams.size > 0) return stream;
    if (this.isRetired) this.destroy();
    else this.socket.unref();
    return stream;
  }

  /** A peer that vanished sends no reset; without pings a watch on it would stay quiet for ever. */
  private checkAlive(): void {
    if (this.silentPings++ >= SILENT_PINGS_ALLOWED) this.destroy(new Error('the connection went silent'));
    else this.ping();
  }

  /** nginx 1.22 holds back the head of a quiet answer until it has another frame to send. A ping gives it one. */
  private promptForHeads(afterMs: number): void {
    clearTimeout(this.prompter);
    this.prompter = setTimeout(() => {
      if ([...this.streams.values()].every(({ isAnswered }) => isAnswered)) return;
      this.ping();
      if (afterMs < PROMPT_MS.last) this.promptForHeads(afterMs * 2);
    }, afterMs).unref();
  }

  private ping(): void {
    this.writer.write(FRAME.ping, 0, 0, Buffer.alloc(8));
  }
}
