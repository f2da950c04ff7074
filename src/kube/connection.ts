// Reads a kubeconfig, or a pod's service account, into the address of the API server and our identity.

import { existsSync, readFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { delimiter, dirname, join, resolve } from 'node:path';
import { Failure, messageOf } from '../api/failure.js';
import { encodingOf } from '../api/text-encoding.js';

// The kubeconfig is read here because @kubernetes/client-node's loader imports its whole generated API: 70 MB a thread.

export interface ExecPlugin {
  apiVersion?: string;
  command: string;
  args?: string[] | null;
  env?: { name: string; value: string }[] | null;
  installHint?: string;
  provideClusterInfo?: boolean;
}

export interface User {
  token?: string;
  tokenFile?: string;
  username?: string;
  password?: string;
  cert?: string;
  key?: string;
  certFile?: string;
  keyFile?: string;
  exec?: ExecPlugin;
  authProvider?: { name: string; config?: Record<string, string> };
  as?: string;
  asGroups?: string[];
}

/** Where the API server is and who we are, as plain data that can be posted to a thread. */
export interface Connection {
  server: string;
  ca?: string;
  insecure?: boolean;
  serverName?: string;
  proxyUrl?: string;
  user: User;
  namespace: string;
  inCluster: boolean;
}

const SERVICE_ACCOUNT_DIRECTORY = '/var/run/secrets/kubernetes.io/serviceaccount';

type Section = 'cluster' | 'user' | 'context';
type Fields = Record<string, unknown>;
interface ConfigFile {
  path: string;
  content: Fields;
}

/** Looks where kubectl does: the flag, KUBECONFIG, ~/.kube/config, and then the pod's service account. */
export async function loadConnection(options: { kubeconfig?: string; context?: string } = {}): Promise<Connection> {
  const candidates = (process.env.KUBECONFIG || join(homedir(), '.kube', 'config')).split(delimiter);
  const paths = options.kubeconfig ? [options.kubeconfig] : candidates.filter((path) => existsSync(path));
  if (paths.length > 0) return fromKubeconfig(await Promise.all(paths.map(readConfigFile)), options.context);
  if (process.env.KUBERNETES_SERVICE_HOST && !options.context) return inClusterConnection();
  throw new Failure('InvalidSpec', `no kubeconfig at ${candidates.join(', ')}; pass --kubeconfig or set KUBECONFIG`);
}

export function inClusterConnection(directory = SERVICE_ACCOUNT_DIRECTORY, env = process.env): Connection {
  const host = env.KUBERNETES_SERVICE_HOST ?? '';
  return {
    server: `https://${host.includes(':') ? `[${host}]` : host}:${env.KUBERNETES_SERVICE_PORT ?? 443}`,
    ca: readText(join(directory, 'ca.crt')),
    user: { tokenFile: join(directory, 'token') },
    namespace: readText(join(directory, 'namespace')).trim(),
    inCluster: true,
  };
}

export function readText(path: string): string {
  try {
    const bytes = readFileSync(path);
    return new TextDecoder(encodingOf(bytes)).decode(bytes);
  } catch (error) {
    throw new Failure('InvalidSpec', `cannot read ${path}: ${messageOf(error)}`);
  }
}

async function readConfigFile(path: string): Promise<ConfigFile> {
  const { load, YAMLException } = await import('js-yaml');
  try {
    return { path, content: Object(load(readText(path))) as Fields };
  } catch (error) {
    if (!(error instanceof YAMLException)) throw error;
    // The exception's own message quotes the lines around the fault, which may hold a key.
    throw new Failure('InvalidSpec', `${path}:${(error.mark?.line ?? 0) + 1}: not a kubeconfig: ${error.reason}`);
  }
}

/** A named entry; of several files, the first that has it wins. */
function findEntry(files: ConfigFile[], section: Section, name: string | undefined) {
  for (const { path, content } of files) {
    const entries = content[`${section}s`];
    const entry = Array.isArray(entries) && (entries as (Fields | null)[]).find((each) => each?.name === name);
    if (!entry) continue;
    const fields = Object(entry[section]) as Fields;
    const text = (key: string) => (typeof fields[key] === 'string' && fields[key]) || undefined;
    const locate = (file: string) => resolve(dirname(path), file);
    const file = (key: string) => text(key) && locate(text(key)!);
    const data = (key: string) => text(key) && Buffer.from(text(key)!, 'base64').toString();
    return { fields, text, locate, file, data };
  }
  const fault = name ? `has no ${section} "${name}"` : `selects no ${section}`;
  throw new Failure('InvalidSpec', `kubeconfig ${files.map(({ path }) => path).join(', ')} ${fault}`);
}

function fromKubeconfig(files: ConfigFile[], contextName?: string): Connection {
  const current = files.map(({ content }) => content['current-context']).find(Boolean) as string | undefined;
  const context = findEntry(files, 'context', contextName || current);
  const cluster = findEntry(files, 'cluster', context.text('cluster'));
  const address = cluster.text('server') ?? '';
  const server = address.includes('://') ? address : `https://${address}`;
  if (!/^https?:/.test(server) || !URL.canParse(server))
    throw new Failure('InvalidSpec', `kubeconfig cluster "${context.text('cluster')}": server is not an http(s) URL`);
  const caFile = cluster.file('certificate-authority');
  return {
    server,
    ca: cluster.data('certificate-authority-data') ?? (caFile && readText(caFile)),
    insecure: cluster.fields['insecure-skip-tls-verify'] === true,
    serverName: cluster.text('tls-server-name'),
    proxyUrl: cluster.text('proxy-url'),
    user: context.text('user') ? userOf(findEntry(files, 'user', context.text('user'))) : {},
    namespace: context.text('namespace') ?? 'default',
    inCluster: false,
  };
}

function userOf({ fields, text, locate, file, data }: ReturnType<typeof findEntry>): User {
  const exec = (fields.exec ?? undefined) as ExecPlugin | undefined;
  return {
    token: text('token'),
    tokenFile: file('tokenFile'),
    username: text('username'),
    password: text('password'),
    cert: data('client-certificate-data'),
    key: data('client-key-data'),
    certFile: file('client-certificate'),
    keyFile: file('client-key'),
    exec: exec && { ...exec, command: /[\\/]/.test(exec.command) ? locate(exec.command) : exec.command },
    authProvider: (fields['auth-provider'] ?? undefined) as User['authProvider'],
    as: text('as'),
    asGroups: (fields['as-groups'] ?? undefined) as string[] | undefined,
  };
}
