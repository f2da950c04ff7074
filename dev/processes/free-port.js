import { randomInt } from 'node:crypto';
import { createServer } from 'node:net';

const handedOut = new Set();

const isFree = (port) =>
  new Promise((resolve) => {
    const server = createServer().on('error', () => resolve(false));
    server.listen(port, '127.0.0.1', () => server.close(() => resolve(true)));
  });

/** A free loopback port below the ephemeral range, so that no outgoing connection takes it before it is used. */
export async function freePort() {
  for (;;) {
    const port = randomInt(12_000, 32_000);
    if (handedOut.has(port)) continue;
    handedOut.add(port);
    if (await isFree(port)) return port;
  }
}
