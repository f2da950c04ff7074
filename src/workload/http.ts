import { Failure } from '../api/failure.js';
import type { WebAnswer as HttpAnswer, WebOptions as HttpOptions } from '../kube/web-request.js';

export type { HttpAnswer, HttpOptions };

export const isUrl = (path: string) => /^https?:\/\//i.test(path);

/** A URL fit for a message: user, password and query may all hold secrets. */
export const withoutCredentials = (url: string) => url.replace(/\/\/[^/]*@/, '//').replace(/\?.*/, '');

/** Refuses URLs whose host matches no pattern: `name`, `name:port`, `*.domain` or `*`. */
export function hostFilter(patterns: string[]): (url: URL) => void {
  const matches = (pattern: string, host: string) =>
    pattern === '*' || pattern === host || (pattern.startsWith('*.') && host.endsWith(pattern.slice(1)));
  return ({ hostname, port, protocol }) => {
    const hosts = [hostname, `${hostname}:${port || (protocol === 'https:' ? 443 : 80)}`];
    if (patterns.some((pattern) => hosts.some((host) => matches(pattern.toLowerCase(), host)))) return;
    throw new Failure('Forbidden', `host ${hosts[1]} is not on the operator's allow-list (--allow-host)`);
  };
}

/** One request outside the cluster. `permit` sees every hop, so a redirect cannot lead past it. */
export async function httpRequest(address: string, options: HttpOptions = {}, permit?: (url: URL) => void) {
  if (!isUrl(address) || !URL.canParse(address)) {
    throw new Failure('InvalidSpec', `${withoutCredentials(address)} is not an http or https URL`);
  }
  return (await import('../kube/web-request.js')).webRequest(address, options, permit);
}
