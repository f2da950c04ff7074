// Turns a kubeconfig, or a pod's service account, into the address of the API server and our identity.

import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { delimiter, join } from 'node:path';
import { Failure } from '../api/failure.js';
import type { AuthProvider, Connection, ExecPlugin, User } from './connection-data.js';
import { findEntry, readKubeconfig, type Entry, type KubeconfigFile } from './kubeconfig-file.js';
import { isLoopback } from './proxy-choice.js';
import { readText } from './read-text.js';
import { shareLogin } from './shared-login.js';

export type { Connection };

const SERVICE_ACCOUNT_DIRECTORY = '/var/run/secrets/kubernetes.io/serviceaccount';
const PLUGIN_EXTENSION = 'client.authentication.k8s.io/exec';

/** Looks where kubectl does: the flag, KUBECONFIG, ~/.kube/config, and then the pod's service account. */
export async function loadConnection(options: { kubeconfig?: string; context?: string } = {}): Promise<Connection> {
  const candidates = (process.env.KUBECONFIG || join(homedir(), '.kube', 'config')).split(delimiter);
  const paths = options.kubeconfig ? [options.kubeconfig] : candidates.filter((path) => existsSync(path));
  const files = await Promise.all(paths.map(readKubeconfig));
  const current = files.map(({ content }) => content['current-context']).find(Boolean) as string | undefined;
  const context = options.context || current;
  if (process.env.KUBERNETES_SERVICE_HOST && !context && !options.kubeconfig) return inClusterConnection();
  if (files.length === 0)
    throw new Failure('InvalidSpec', `no kubeconfig at ${candidates.join(', ')}; pass --kubeconfig or set KUBECONFIG`);
  const source = { files: files.map(({ path }) => path), otherContext: context === current ? undefined : context };
  return shareLogin({ ...fromKubeconfig(files, context), source });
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

function fromKubeconfig(files: KubeconfigFile[], contextName?: string): Connection {
  const missing = (section: string, name?: string): never => {
    const fault = name ? `has no ${section} "${name}"` : `selects no ${section}`;
    throw new Failure('InvalidSpec', `kubeconfig ${files.map(({ path }) => path).join(', ')} ${fault}`);
  };
  const context = findEntry(files, 'context', contextName) ?? missing('context', contextName);
  const [clusterName, userName] = [context.text('cluster'), context.text('user')];
  const cluster = findEntry(files, 'cluster', clusterName) ?? missing('cluster', clusterName);
  const user = userName ? findEntry(files, 'user', userName) : undefined;
  const caFile = cluster.file('certificate-authority');
  const ca = cluster.data('certificate-authority-data') ?? (caFile && readText(caFile));
  const insecure = cluster.flag('insecure-skip-tls-verify');
  const url = serverOf(cluster, Boolean(ca) || insecure, Object.keys(user?.fields ?? {}).length > 0);
  // Over plain HTTP, as through `kubectl proxy`, no user is needed.
  if (userName && !user && url.protocol === 'https:') missing('user', userName);
  return {
    server: url.origin + url.pathname.replace(/\/$/, ''),
    ca,
    insecure,
    serverName: cluster.text('tls-server-name'),
    proxyUrl: cluster.text('proxy-url'),
    user: user ? userOf(user, cluster) : {},
    namespace: context.text('namespace') ?? 'default',
    inCluster: false,
  };
}

/** To kubectl an address without a scheme is plain HTTP. Here it is too, unless TLS is plainly meant. */
function serverOf(cluster: Entry, hasTlsSettings: boolean, hasCredentials: boolean): URL {
  const address = cluster.text('server') ?? '';
  const hasScheme = address.includes('://');
  const written = hasScheme ? address : `http://${address}`;
  if (!/^https?:/i.test(written) || !URL.canParse(written))
    throw new Failure('InvalidSpec', `kubeconfig cluster "${cluster.name}": server is not an http(s) URL`);
  const url = new URL(written);
  return !hasScheme && (hasTlsSettings || (hasCredentials && !isLoopback(url))) ? new URL(`https://${address}`) : url;
}

function userOf({ path, name, fields, text, locate, file, data }: Entry, cluster: Entry): User {
  const exec = fields.exec as ExecPlugin | null | undefined;
  const provider = fields['auth-provider'] as AuthProvider | null | undefined;
  const extensions = (cluster.fields.extensions ?? []) as { name?: string; extension?: unknown }[];
  if (exec && !exec.command) throw new Failure('InvalidSpec', `${path}: user "${name}": exec has no command`);
  return {
    token: text('token'),
    tokenFile: file('tokenFile'),
    username: text('username'),
    password: text('password'),
    cert: data('client-certificate-data'),
    key: data('client-key-data'),
    certFile: file('client-certificate'),
    keyFile: file('client-key'),
    exec: exec
      ? {
          ...exec,
          command: /[\\/]/.test(exec.command) ? locate(exec.command) : exec.command,
          clusterConfig: extensions.find((each) => each.name === PLUGIN_EXTENSION)?.extension,
        }
      : undefined,
    authProvider: provider ? { ...provider, origin: { path, user: name } } : undefined,
    as: text('as'),
    asUid: text('as-uid'),
    asGroups: (fields['as-groups'] ?? undefined) as User['asGroups'],
    asExtra: (fields['as-user-extra'] ?? undefined) as User['asExtra'],
  };
}
