// Tells scrapers apart: by the name that they give, or else by their address.

import type { IncomingMessage } from 'node:http';
import { isIP, SocketAddress } from 'node:net';
import { Refusal } from './refusal.js';

const NAME = /^[^\p{Cc}]{1,128}$/u;

/** One spelling for each address: no port, no brackets, IPv6 shortened, and IPv4 not wrapped in IPv6. */
function canonicalAddress(text: string): string | undefined {
  const bare = text.trim().replace(/^\[(.*)\](?::\d+)?$|^([\d.]+):\d+$/, '$1$2');
  if (isIP(bare) !== 6) return isIP(bare) ? bare : undefined;
  return new SocketAddress({ address: bare, family: 'ipv6' }).address.replace(/^::ffff:(?=\d+\.)/, '');
}

export function scraperName(request: IncomingMessage, given: string | null, trustProxyHeaders: boolean): string {
  if (given !== null && !NAME.test(given)) throw new Refusal(400, 'scraper must be 1 to 128 printable characters');
  if (given !== null) return given;
  const { 'x-real-ip': real = '', 'x-forwarded-for': forwarded = '' } = trustProxyHeaders ? request.headers : {};
  for (const candidate of [real, forwarded, request.socket.remoteAddress].join(',').split(',')) {
    const address = canonicalAddress(candidate);
    if (address) return address;
  }
  throw new Refusal(400, 'the connection has no peer address');
}
