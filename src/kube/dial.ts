// Opens sockets: directly or through a proxy, and with TLS unless the URL is plain http.

import { once } from 'node:events';
import { connect as connectTcp, isIP, type Socket } from 'node:net';
import { checkServerIdentity, connect as connectTls } from 'node:tls';
import { Failure, messageOf } from '../api/failure.js';
import type { Connection } from './connection-data.js';
import { addressOf, proxyFor } from './proxy-choice.js';
import { secureContextFor, type TlsIdentity } from './trust.js';

const CONNECT_TIMEOUT_MS = 15_000;

interface Route extends TlsIdentity {
  proxy?: URL;
  serverName?: string;
  protocols?: string[];
}

export const isTlsFault = (error: unknown) =>
  /CERT|SIGNATURE|ERR_OSSL|WRONG_VERSION/.test((error as NodeJS.ErrnoException).code ?? '');

export const basicAuthorization = (user: string, password: string): string =>
  `Basic ${Buffer.from(`${user}:${password}`).toString('base64')}`;

/** The header that carries the user and password of a URL, if it has them. */
export const loginHeader = (name: string, { username, password }: URL): Record<string, string> =>
  username ? { [name]: basicAuthorization(decodeURIComponent(username), decodeURIComponent(password)) } : {};

/** A socket to the API server. A certificate that is not trusted is a Failure, so it is not retried. */
export async function dial(connection: Connection, { cert, key }: TlsIdentity, protocols: string[]): Promise<Socket> {
  const { ca, insecure, serverName } = connection;
  const server = new URL(connection.server);
  try {
    return await openSocket(server, { proxy: proxyFor(connection), ca, insecure, serverName, cert, key, protocols });
  } catch (error) {
    if (!isTlsFault(error)) throw error;
    throw new Failure('InvalidSpec', `TLS with ${server.host} failed: ${messageOf(error)}; check the kubeconfig`);
  }
}

export async function openSocket(url: URL, route: Route): Promise<Socket> {
  const socket = await (route.proxy
    ? tunnel(route.proxy, url, route)
    : established(connectTcp(addressOf(url)), 'connect'));
  socket.setNoDelay(true).setKeepAlive(true, 15_000);
  if (url.protocol === 'http:') return socket;
  const name = route.serverName ?? addressOf(url).host;
  try {
    const secure = connectTls({
      socket,
      secureContext: secureContextFor(route),
      servername: isIP(name) ? undefined : name,
      checkServerIdentity: (_, certificate) => checkServerIdentity(name, certificate),
      rejectUnauthorized: !route.insecure,
      ALPNProtocols: route.protocols,
    });
    return await established(secure, 'secureConnect');
  } catch (error) {
    socket.destroy();
    throw error;
  }
}

async function established(socket: Socket, event: string): Promise<Socket> {
  const timer = setTimeout(() => socket.destroy(new Error('connecting timed out')), CONNECT_TIMEOUT_MS);
  // The socket's user learns of later errors by its own listeners, which it may not have attached yet.
  socket.on('error', () => {});
  await once(socket, event).finally(() => clearTimeout(timer));
  return socket;
}

async function tunnel(proxy: URL, server: URL, { ca, insecure, cert, key }: Route): Promise<Socket> {
  if (proxy.protocol.startsWith('socks')) {
    const { SocksClient } = await import('socks');
    const [userId, password] = [decodeURIComponent(proxy.username), decodeURIComponent(proxy.password)];
    const { socket } = await SocksClient.createConnection({
      command: 'connect',
      proxy: { ...addressOf(proxy), type: 5, userId, password },
      destination: addressOf(server),
      timeout: CONNECT_TIMEOUT_MS,
    });
    return socket;
  }
  // kubectl checks an https proxy against the cluster's authority; most others check it against the machine's.
  const toProxy = await openSocket(proxy, { ca, insecure, cert, key }).catch((error: unknown) =>
    ca && isTlsFault(error) ? openSocket(proxy, {}) : Promise.reject(error),
  );
  const { request } = await import('node:http');
  const target = `${server.hostname}:${addressOf(server).port}`;
  const headers = { host: target, ...loginHeader('proxy-authorization', proxy) };
  const call = request({ method: 'CONNECT', path: target, headers, createConnection: () => toProxy });
  const timer = setTimeout(() => call.destroy(new Error('the proxy did not answer')), CONNECT_TIMEOUT_MS);
  const answer = await once(call.end(), 'connect').finally(() => clearTimeout(timer));
  const [{ statusCode }, socket] = answer as [{ statusCode: number }, Socket];
  if (statusCode === 200) return socket;
  socket.destroy();
  throw new Error(`the proxy ${proxy.host} answered ${statusCode}`);
}
