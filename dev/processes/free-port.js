import { randomInt } from 'node:crypto';
import { createSocket } from 'node:dgram';
import { createServer } from 'node:net';

/** Holds the UDP port of that number until this process ends, so that no test in any process gets it again. */
const reserve = (port) =>
  new Promise((resolve) => {
    const socket = createSocket('udp4').unref();
    socket.on('error', () => socket.close(() => resolve(false))).bind(port, '127.0.0.1', () => resolve(true));
  });

const isFree = (port) =>
  new Promise((resolve) => {
    const server = createServer().on('error', () => resolve(false));
    server.listen(port, '127.0.0.1', () => server.close(() => resolve(true)));
  });

/** A free loopback port below the ephemeral range, so that no outgoing connection takes it before it is used. */
export async function freePort() {
  for (;;) {
    const port = randomInt(12_000, 32_000);
    if ((await reserve(port)) && (await isFree(port))) return port;
  }
}
