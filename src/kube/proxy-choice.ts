// The one rule for which proxy a connection takes: that of Go programs such as kubectl.

import { BlockList, isIP } from 'node:net';
import { Failure } from '../api/failure.js';
import type { Connection } from './connection-data.js';

const DEFAULT_PORTS: Record<string, number> = { 'http:': 80, 'https:': 443, 'socks5:': 1080, 'socks5h:': 1080 };

export const addressOf = (url: URL) => ({
  host: url.hostname.replace(/^\[|\]$/g, ''),
  port: Number(url.port) || DEFAULT_PORTS[url.protocol]!,
});

export const isLoopback = (url: URL): boolean =>
  url.hostname === 'localhost' ||
  ['127.0.0.0/8', '::1', '::ffff:7f00:0/104'].some((pattern) => covers(pattern, addressOf(url)));

/** The kubeconfig's proxy-url, or else the environment's proxy. A pod reaches its own API server directly. */
export function proxyFor({ server, proxyUrl, inCluster }: Connection, env = process.env): URL | undefined {
  if (proxyUrl) return parseProxy(proxyUrl, "the kubeconfig's proxy-url");
  return inCluster ? undefined : environmentProxy(new URL(server), env);
}

/** HTTPS_PROXY or HTTP_PROXY, by the URL's scheme, but for loopback and what NO_PROXY covers. */
export function environmentProxy(url: URL, env = process.env): URL | undefined {
  const variable = (name: string) => env[name] || env[name.toLowerCase()] || '';
  const name = url.protocol === 'https:' ? 'HTTPS_PROXY' : 'HTTP_PROXY';
  if (!variable(name) || isLoopback(url)) return undefined;
  const exceptions = variable('NO_PROXY')
    .toLowerCase()
    .split(/[\s,]+/);
  return exceptions.some((pattern) => covers(pattern, addressOf(url))) ? undefined : parseProxy(variable(name), name);
}

function parseProxy(address: string, origin: string): URL {
  const url = address.includes('://') ? address : `http://${address}`;
  if (/^(https?|socks5h?):/i.test(url) && URL.canParse(url)) return new URL(url);
  throw new Failure('InvalidSpec', `${origin} must be an http, https or socks5 URL`);
}

/** `*`, an address, a CIDR, `name` with its subdomains, or `.name` for those alone; each perhaps with a port. */
function covers(pattern: string, { host, port }: { host: string; port: number }): boolean {
  const [, bracketed, plain, onlyPort] = /^(?:\[(.*)\]|([^:]*))(?::(\d+))?$/.exec(pattern) ?? [];
  const name = bracketed ?? plain ?? pattern;
  if (!name || (onlyPort && Number(onlyPort) !== port)) return false;
  if (name === '*') return true;
  const version = isIP(host);
  if (!version) return /^\*?\./.test(name) ? host.endsWith(name.replace(/^\*/, '')) : `.${host}`.endsWith(`.${name}`);
  const [allBits, family] = version === 4 ? ([32, 'ipv4'] as const) : ([128, 'ipv6'] as const);
  const [network = '', bits = String(allBits)] = name.split('/');
  if (isIP(network) !== version || !/^\d+$/.test(bits) || Number(bits) > allBits) return false;
  const subnet = new BlockList();
  subnet.addSubnet(network, Number(bits), family);
  return subnet.check(host, family);
}
