import type { TLSSocket } from 'node:tls';
import type { Channel } from './channel.js';
import type { Connection } from './connection.js';
import type { Credential } from './credentials.js';
import { dial } from './dial.js';
import { Http2Channel } from './http2/channel.js';

/** The least number of streams that HTTP/2 recommends a server to allow. */
const REQUESTS_PER_CONNECTION = 100;

/** Hands out a channel with room, and opens another when all are full. */
export class Pool {
  private channels: Channel[] = [];
  /** The connection that was last begun, and how many requests wait for it. */
  private opening?: { opened: Promise<void>; waiting: number };
  private certificate?: string;
  private closed = false;

  constructor(
    private readonly connection: Connection,
    private readonly pingIntervalMs: number,
  ) {}

  available(credential: Credential): Channel | undefined {
    if (credential.cert !== this.certificate) {
      this.certificate = credential.cert;
      for (const channel of this.channels) channel.retire();
    }
    return this.channels.find((channel) => channel.hasRoom);
  }

  /** Connections are opened side by side, so that slow handshakes do not limit the rate. */
  grow(credential: Credential): Promise<void> {
    if (this.opening && this.opening.waiting++ < REQUESTS_PER_CONNECTION) return this.opening.opened;
    const opened: Promise<void> = this.open(credential)
      .then((channel) => {
        if (this.closed) channel.destroy();
        this.channels = [...this.channels.filter((each) => !each.closed), channel];
      })
      .finally(() => this.opening?.opened === opened && (this.opening = undefined));
    this.opening = { opened, waiting: 1 };
    return opened;
  }

  close(): void {
    this.closed = true;
    for (const channel of this.channels) channel.destroy();
  }

  private async open(credential: Credential): Promise<Channel> {
    const { protocol, host } = new URL(this.connection.server);
    if (protocol === 'https:') {
      const socket = (await dial(this.connection, credential, ['h2', 'http/1.1'])) as TLSSocket;
      if (socket.alpnProtocol === 'h2') return new Http2Channel(host, socket, this.pingIntervalMs);
      socket.destroy();
    }
    const { Http1Channel } = await import('./http1-channel.js');
    return new Http1Channel(host, () => dial(this.connection, credential, ['http/1.1']));
  }
}
