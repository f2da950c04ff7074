import { generateKeyPairSync, randomInt, randomUUID } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { isIP } from 'node:net';
import { join } from 'node:path';
import { output } from '../processes/processes.js';
import { findOnPath } from '../processes/system-tool.js';

export function writeKey(path) {
  const { privateKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
  writeFileSync(path, privateKey.export({ type: 'sec1', format: 'pem' }), { mode: 0o600 });
  return path;
}

/** A certificate authority in `directory`: `{cert, key, issue({user, groups, hosts})}`, all as file paths. */
export async function createAuthority(directory) {
  if (!findOnPath('openssl')) throw new Error("openssl must be on PATH, for the local cluster's certificates.");
  const openssl = (words, ...args) => output('openssl', [...words.split(' '), ...args]);
  const key = writeKey(join(directory, 'ca.key'));
  const cert = join(directory, 'ca.crt');
  await openssl('req -x509 -new -days 30 -subj /CN=burner-local-ca -key', key, '-out', cert);

  async function issue({ user, groups = [], hosts = [] }) {
    const base = join(directory, randomUUID());
    const issued = { key: writeKey(`${base}.key`), cert: `${base}.crt` };
    const subject = `/CN=${user}${groups.map((group) => `/O=${group}`).join('')}`;
    const names = hosts.map((host) => `${isIP(host) ? 'IP' : 'DNS'}:${host}`).join(',');
    writeFileSync(`${base}.ext`, `extendedKeyUsage=serverAuth,clientAuth\n${names && `subjectAltName=${names}\n`}`);
    await openssl('req -new -subj', subject, '-key', issued.key, '-out', `${base}.csr`);
    const files = ['-in', `${base}.csr`, '-CA', cert, '-CAkey', key, '-extfile', `${base}.ext`, '-out', issued.cert];
    await openssl(`x509 -req -days 30 -set_serial ${randomInt(2 ** 47)}`, ...files);
    return issued;
  }
  return { cert, key, issue };
}
