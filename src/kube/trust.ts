// Which certificate authorities a TLS connection trusts.

import { readdirSync, readFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import tls, { type SecureContext } from 'node:tls';

/** Where Linux distributions keep their bundle. */
const BUNDLES = [
  '/etc/ssl/certs/ca-certificates.crt',
  '/etc/pki/tls/certs/ca-bundle.crt',
  '/etc/ssl/ca-bundle.pem',
  '/etc/pki/ca-trust/extracted/pem/tls-ca-bundle.pem',
  '/etc/ssl/cert.pem',
];
const DIRECTORIES = ['/etc/ssl/certs', '/etc/pki/tls/certs'];
const CERTIFICATE = /-----BEGIN CERTIFICATE-----[^-]+-----END CERTIFICATE-----/g;
const CONTEXTS_KEPT = 8;

function orNothing(read: () => string[] | null): string[] {
  try {
    return read() ?? [];
  } catch {
    return [];
  }
}

/** What Go programs trust on this machine, and what Node does. */
function machineAuthorities({ SSL_CERT_FILE, SSL_CERT_DIR, NODE_EXTRA_CA_CERTS } = process.env): string[] {
  const directories = SSL_CERT_DIR ? SSL_CERT_DIR.split(delimiter) : DIRECTORIES;
  const files = [
    ...(SSL_CERT_FILE ? [SSL_CERT_FILE] : BUNDLES),
    ...directories.flatMap((directory) => orNothing(() => readdirSync(directory)).map((name) => join(directory, name))),
    NODE_EXTRA_CA_CERTS ?? [],
  ].flat();
  // Newer versions of Node can also read the stores of macOS and Windows.
  const { getCACertificates } = tls as { getCACertificates?: (store: string) => string[] };
  const found = [
    ...files.flatMap((file) => orNothing(() => readFileSync(file, 'latin1').match(CERTIFICATE))),
    ...(process.platform === 'linux' ? [] : (getCACertificates?.('system') ?? [])),
    ...tls.rootCertificates,
  ];
  return [...new Map(found.map((pem) => [pem.replace(/\s/g, ''), pem])).values()];
}

export interface TlsIdentity {
  /** The only authorities to trust. Default: the machine's. */
  ca?: string;
  insecure?: boolean;
  cert?: string;
  key?: string;
}

const contexts = new Map<string, SecureContext>();

/** Kept for the next connection, since parsing the machine's authorities takes tens of milliseconds. */
export function secureContextFor({ ca, insecure, cert, key }: TlsIdentity): SecureContext {
  const name = JSON.stringify([ca, insecure, cert, key]);
  if (!contexts.has(name)) {
    if (contexts.size >= CONTEXTS_KEPT) contexts.clear();
    // As in Go, any trusted certificate ends a chain, whether it is a root or not.
    const options = {
      ca: ca || (insecure ? undefined : machineAuthorities()),
      cert,
      key,
      allowPartialTrustChain: true,
    };
    contexts.set(name, tls.createSecureContext(options));
  }
  return contexts.get(name)!;
}
