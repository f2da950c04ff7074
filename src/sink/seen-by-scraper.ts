// Decides when a scraper has seen its events: only once the whole response has reached it.

import type { ServerResponse } from 'node:http';
import { setImmediate as nextTurn } from 'node:timers/promises';

const DELIVERY_TIMEOUT_MS = 60_000;

/**
 * Writes a response and resolves to whether it arrived whole.
 *
 * A finished write says little: the kernel buffers megabytes for a peer that never reads them. But a peer that closes
 * with bytes unread sends a reset, and one that has read them all sends a FIN. With `awaitClose`, that is the receipt.
 */
export async function deliver(response: ServerResponse, body: Buffer[], awaitClose: boolean): Promise<boolean> {
  // A scraper may have given up while we were busy. Its FIN must be seen now, and not be taken for the receipt.
  await nextTurn();
  await nextTurn();
  const { socket } = response;
  if (!socket || socket.destroyed || socket.readableEnded) return false;
  const length = body.reduce((sum, part) => sum + part.length, 0);
  response.writeHead(200, { 'content-length': length, ...(awaitClose && { connection: 'close' }) });

  return new Promise((resolve) => {
    // A reset, so that what the kernel still holds cannot reach the scraper after we have counted it as lost.
    const timer = setTimeout(() => socket.resetAndDestroy(), DELIVERY_TIMEOUT_MS);
    const settle = (delivered: boolean) => {
      clearTimeout(timer);
      resolve(delivered);
    };
    response.once('close', () => settle(false));
    for (const part of body.slice(0, -1)) response.write(part);
    response.write(body.at(-1), (error) => {
      if (error || socket.destroyed) return settle(false);
      if (awaitClose) return void socket.end().prependOnceListener('end', () => settle(true));
      settle(true);
      response.end();
    });
  });
}
