import { connect, constants, type ClientHttp2Session } from 'node:http2';
import type { Socket } from 'node:net';
import type { Channel, Outgoing, Receiver } from './channel.js';

const STREAM_WINDOW_BYTES = 4 << 20;
const SESSION_WINDOW_BYTES = 16 << 20;
const SILENT_PINGS_ALLOWED = 4;

const ignore = () => {};

export class Http2Channel implements Channel {
  private readonly session: ClientHttp2Session;
  private active = 0;
  /** The least that the protocol recommends, until the server has said. */
  private limit = 100;
  private silentPings = 0;

  constructor(
    origin: string,
    private readonly socket: Socket,
    pingIntervalMs: number,
  ) {
    this.session = connect(origin, {
      createConnection: () => socket,
      settings: { enablePush: false, initialWindowSize: STREAM_WINDOW_BYTES },
      // In MB. The default of 10 resets streams when many large bodies are in flight.
      maxSessionMemory: 1024,
    });
    const pinger = setInterval(() => this.checkAlive(), pingIntervalMs).unref();
    this.session
      .on('connect', () => this.closed || this.session.setLocalWindowSize(SESSION_WINDOW_BYTES))
      .on('remoteSettings', ({ maxConcurrentStreams }) => (this.limit = maxConcurrentStreams || this.limit))
      // Each stream reports the error to its own receiver.
      .on('error', ignore)
      .on('close', () => clearInterval(pinger))
      .unref();
    socket.on('close', () => clearInterval(pinger));
  }

  get hasRoom(): boolean {
    return this.active < this.limit && !this.session.closed && !this.closed;
  }

  get closed(): boolean {
    return this.session.destroyed;
  }

  send({ method, path, headers, body }: Outgoing, receiver: Receiver): () => void {
    const stream = this.session.request(Object.assign({ ':method': method, ':path': path }, headers), {
      endStream: body === undefined,
    });
    if (this.active++ === 0) this.session.ref();
    let answered = false;
    const fail = (error: Error) => receiver.end(error, stream.rstCode === constants.NGHTTP2_REFUSED_STREAM);
    stream.on('response', (response) => {
      answered = true;
      this.silentPings = 0;
      receiver.head(response[':status']!, response);
    });
    stream.on('data', (chunk: Buffer) => {
      this.silentPings = 0;
      receiver.data(chunk);
    });
    stream.on('error', fail);
    stream.on('close', () => {
      if (--this.active === 0 && !this.closed) this.session.unref();
      if (answered && !stream.rstCode) receiver.end();
      else fail(new Error('the connection was closed'));
      // A closed stream outlives the small collections; through its listeners, so would the request's whole object.
      stream.removeAllListeners().on('error', ignore);
    });
    if (body !== undefined) stream.end(body);
    return () => stream.close(constants.NGHTTP2_CANCEL);
  }

  retire(): void {
    this.session.close();
  }

  destroy(error = new Error('the client was closed')): void {
    this.session.destroy(error);
    this.socket.destroy();
  }

  /** A peer that vanished sends no reset; without pings a watch on it would stay quiet for ever. */
  private checkAlive(): void {
    // After a GOAWAY, Node sends no more pings. The calls that are left end by their own timeouts.
    if (this.closed || this.session.closed) return;
    if (this.silentPings++ >= SILENT_PINGS_ALLOWED) return this.destroy(new Error('the connection went silent'));
    this.session.ping((error) => {
      if (!error) this.silentPings = 0;
    });
  }
}
