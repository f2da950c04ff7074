import {
  createPrivateKey,
  createPublicKey,
  generateKeyPairSync,
  hash,
  randomBytes,
  sign,
  X509Certificate,
  type KeyObject,
} from 'node:crypto';
import { isIP } from 'node:net';
import { slowly } from '../budget.js';
import { fail } from '../error.js';
import { show } from '../show.js';
import { fn, int, list, text, wrongType, type FunctionTable, type TemplateFunction } from '../signature.js';
import { GoObject, isNil } from '../values.js';
import { bits, childrenOf, contentOf, der, integer, NULL, objectId, octets, pem, sequence, time, TRUE } from './der.js';

// sprig's functions for keys and certificates, with its key sizes, usages and PEM types.

const DAY_MS = 86_400_000;

class Certificate extends GoObject {
  readonly typeName = 'sprig.certificate';

  constructor(
    readonly cert: string,
    readonly key: string,
  ) {
    super();
  }

  method(name: string): TemplateFunction | undefined {
    return name === 'Cert' || name === 'Key' ? fn([], () => this.toJSON()[name]) : undefined;
  }

  toString(): string {
    return `{${this.cert} ${this.key}}`;
  }

  toJSON() {
    return { Cert: this.cert, Key: this.key };
  }
}

const certificate = (value: unknown) => (value instanceof Certificate ? value : wrongType('sprig.certificate', value));
const names = (value: unknown): string[] =>
  (isNil(value) ? [] : list(value)).map((name) =>
    typeof name === 'string' ? name : fail(`${show(name)} is not a string`),
  );

const rsaKey = (modulusLength: number) => slowly(() => generateKeyPairSync('rsa', { modulusLength }).privateKey);

const KEY_MAKERS = new Map<string, () => KeyObject>([
  ['', () => rsaKey(4096)],
  ['rsa', () => rsaKey(4096)],
  ['dsa', () => slowly(() => generateKeyPairSync('dsa', { modulusLength: 2048, divisorLength: 256 }).privateKey)],
  ['ecdsa', () => generateKeyPairSync('ec', { namedCurve: 'P-256' }).privateKey],
  ['ed25519', () => generateKeyPairSync('ed25519').privateKey],
]);

const publicKeyInfo = (key: KeyObject) => createPublicKey(key).export({ type: 'spki', format: 'der' });
const publicKeyBytes = (key: KeyObject) => contentOf(childrenOf(publicKeyInfo(key))[1]!).subarray(1);

function keyAsPem(key: KeyObject): string {
  const kind = key.asymmetricKeyType;
  if (kind !== 'dsa') {
    const type = kind === 'rsa' ? 'pkcs1' : kind === 'ec' ? 'sec1' : 'pkcs8';
    return key.export({ type, format: 'pem' }) as string;
  }
  // Node cannot write OpenSSL's own layout for DSA: a version, P, Q, G, and the public and private number.
  const [version, algorithm, secret] = childrenOf(key.export({ type: 'pkcs8', format: 'der' }));
  const parameters = contentOf(childrenOf(algorithm!)[1]!);
  return pem('DSA PRIVATE KEY', sequence(version!, parameters, publicKeyBytes(key), contentOf(secret!)));
}

function reading<Result>(what: string, read: () => Result): Result {
  try {
    return read();
  } catch {
    return fail(`the ${what} is not valid PEM`);
  }
}

const keyIn = (text: string) => reading('private key', () => createPrivateKey(text));
const certificateIn = (text: string) => reading('certificate', () => new X509Certificate(text));

function signatureOf({ asymmetricKeyType: kind }: KeyObject): { algorithm: Buffer; digest: string | null } {
  if (kind === 'rsa') return { algorithm: sequence(objectId('1.2.840.113549.1.1.11'), NULL), digest: 'sha256' };
  if (kind === 'ec') return { algorithm: sequence(objectId('1.2.840.10045.4.3.2')), digest: 'sha256' };
  if (kind === 'ed25519') return { algorithm: sequence(objectId('1.3.101.112')), digest: null };
  return fail(`a ${kind} key cannot sign a certificate`);
}

function addressBytes(address: string): Buffer {
  if (isIP(address) === 4) return Buffer.from(address.split('.').map(Number));
  if (isIP(address) !== 6 || address.includes('%')) fail(`error parsing ip: ${address}`);
  const [head, tail = []] = new URL(`http://[${address}]`).hostname
    .slice(1, -1)
    .split('::')
    .map((half) => half.split(':').filter(Boolean));
  const groups = [...head!, ...Array<string>(8 - head!.length - tail.length).fill('0'), ...tail];
  return Buffer.from(groups.map((group) => group.padStart(4, '0')).join(''), 'hex');
}

const extension = (id: string, value: Buffer, critical = false) =>
  sequence(objectId(id), ...(critical ? [TRUE] : []), octets(value));
const SUBJECT_KEY_ID = '2.5.29.14';

/** The fields that a certificate takes from the one that signs it. */
function issuerIn({ cert, key: keyText }: Certificate): { name: Buffer; key: KeyObject; keyId?: Buffer } {
  const [parsed, key] = [certificateIn(cert), keyIn(keyText)];
  if (!parsed.checkPrivateKey(key)) fail("the CA's key does not belong to its certificate");
  const fields = childrenOf(childrenOf(parsed.raw)[0]!);
  const [, , , , name] = fields[0]![0] === 0xa0 ? fields.slice(1) : fields;
  const extensions = fields.filter(([tag]) => tag === 0xa3).flatMap((field) => childrenOf(contentOf(field)));
  const keyId = extensions.map(childrenOf).find(([id]) => id!.equals(objectId(SUBJECT_KEY_ID)));
  return { name: name!, key, keyId: keyId && contentOf(contentOf(keyId.at(-1)!)) };
}

interface Request {
  commonName: string;
  days: number;
  key: KeyObject;
  addresses?: string[];
  hosts?: string[];
  isCa?: boolean;
  ca?: Certificate;
}

function issue({ commonName, days, key, addresses = [], hosts = [], isCa, ca }: Request): Certificate {
  const name = sequence(
    ...(commonName ? [der(0x31, sequence(objectId('2.5.4.3'), der(0x0c, Buffer.from(commonName))))] : []),
  );
  const issuer = ca ? issuerIn(ca) : { name, key, keyId: undefined };
  const { algorithm, digest } = signatureOf(issuer.key);
  const otherNames = [
    ...hosts.map((host) => der(0x82, Buffer.from(host))),
    ...addresses.map((address) => der(0x87, addressBytes(address))),
  ];
  const extensions = [
    // Digital signature and key encipherment; a CA also signs certificates.
    extension('2.5.29.15', isCa ? bits(Buffer.from([0xa4]), 2) : bits(Buffer.from([0xa0]), 5), true),
    // For servers and for clients.
    extension('2.5.29.37', sequence(objectId('1.3.6.1.5.5.7.3.1'), objectId('1.3.6.1.5.5.7.3.2'))),
    extension('2.5.29.19', isCa ? sequence(TRUE) : sequence(), true),
    ...(isCa ? [extension(SUBJECT_KEY_ID, octets(hash('sha1', publicKeyBytes(key), 'buffer')))] : []),
    ...(issuer.keyId ? [extension('2.5.29.35', sequence(der(0x80, issuer.keyId)))] : []),
    ...(otherNames.length > 0 ? [extension('2.5.29.17', sequence(...otherNames), !commonName)] : []),
  ];
  const expiry = new Date(Date.now() + days * DAY_MS);
  if (!(expiry.getUTCFullYear() > 0 && expiry.getUTCFullYear() < 10_000)) fail(`${days} days are out of range`);
  const signed = sequence(
    der(0xa0, integer(Buffer.from([2]))),
    integer(Buffer.concat([Buffer.from([1]), randomBytes(16)])),
    algorithm,
    issuer.name,
    sequence(time(new Date()), time(expiry)),
    name,
    publicKeyInfo(key),
    der(0xa3, sequence(...extensions)),
  );
  const whole = sequence(signed, algorithm, bits(sign(digest, signed, issuer.key)));
  return new Certificate(pem('CERTIFICATE', whole), keyAsPem(key));
}

function buildCustomCert(...encoded: [cert: string, key: string]): Certificate {
  const [cert, key] = encoded.map((each) => Buffer.from(each, 'base64').toString());
  certificateIn(cert!);
  keyIn(key!);
  return new Certificate(cert!, key!);
}

const authority = (commonName: string, days: number, key: KeyObject) => issue({ commonName, days, key, isCa: true });
const privateKey = (value: unknown) => keyIn(text(value));

export const certificateFunctions: FunctionTable = {
  genPrivateKey: fn([text], (type) =>
    KEY_MAKERS.has(type) ? keyAsPem(KEY_MAKERS.get(type)!()) : `Unknown type ${type}`,
  ),
  buildCustomCert: fn([text, text], buildCustomCert),
  genCA: fn([text, int], (commonName, days) => authority(commonName, days, rsaKey(2048))),
  genCAWithKey: fn([text, int, privateKey], authority),
  genSelfSignedCert: fn([text, names, names, int], (commonName, addresses, hosts, days) =>
    issue({ commonName, addresses, hosts, days, key: rsaKey(2048) }),
  ),
  genSelfSignedCertWithKey: fn([text, names, names, int, privateKey], (commonName, addresses, hosts, days, key) =>
    issue({ commonName, addresses, hosts, days, key }),
  ),
  genSignedCert: fn([text, names, names, int, certificate], (commonName, addresses, hosts, days, ca) =>
    issue({ commonName, addresses, hosts, days, ca, key: rsaKey(2048) }),
  ),
  genSignedCertWithKey: fn(
    [text, names, names, int, certificate, privateKey],
    (commonName, addresses, hosts, days, ca, key) => issue({ commonName, addresses, hosts, days, ca, key }),
  ),
};
