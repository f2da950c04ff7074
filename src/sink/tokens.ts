// The bearer tokens that senders and scrapers must present.

import { createHash, timingSafeEqual } from 'node:crypto';
import { Failure, messageOf } from '../api/failure.js';
import type { Log } from '../api/log.js';
import { readText } from '../kube/read-text.js';

/** Gives the token that is valid now, or undefined where none is asked for. */
export type TokenSource = () => string | undefined;

const REREAD_MS = 1000;

export function checkedToken(text: string, origin: string): string {
  const token = text.trim();
  if (/^[!-~]{1,4096}$/.test(token)) return token;
  throw new Failure('InvalidSpec', `${origin} must hold a token: 1 to 4096 visible ASCII characters, with no space`);
}

/** Follows the file as it is rotated. While it is unreadable or empty, the last good token stays. */
export function tokenFile(path: string, log: Log): TokenSource {
  let token = checkedToken(readText(path), path);
  let readAt = performance.now();
  return () => {
    if (performance.now() - readAt < REREAD_MS) return token;
    readAt = performance.now();
    try {
      token = checkedToken(readText(path), path);
    } catch (error) {
      log.warn(`keeping the last token: ${messageOf(error)}`);
    }
    return token;
  };
}

const digest = (text: string) => createHash('sha256').update(text).digest();

export const presentsToken = (authorization: string, token: string): boolean =>
  timingSafeEqual(digest(/^Bearer +(\S+)$/i.exec(authorization)?.[1] ?? ''), digest(token));
