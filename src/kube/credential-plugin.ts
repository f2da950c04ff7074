// Runs the `exec` plugin of a kubeconfig's user, such as `aws eks get-token` or `kubelogin`.

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import type { Socket } from 'node:net';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { isatty } from 'node:tty';
import { load } from 'js-yaml';
import { Failure, messageOf } from '../api/failure.js';
import type { Connection, ExecPlugin } from './connection-data.js';

/** Long enough for a person to log in with a browser. */
const PLUGIN_TIMEOUT_MS = 15 * 60_000;
/** A browser that the plugin has started keeps its stderr open, so the end of that is not waited for. */
const LAST_OUTPUT_MS = 200;

interface PluginAnswer {
  status?: { token?: string; clientCertificateData?: string; clientKeyData?: string; expirationTimestamp?: string };
}

const failure = ({ command }: ExecPlugin, what: string) =>
  new Failure('Forbidden', `the credential plugin ${command} ${what}`);

export async function runPlugin(plugin: ExecPlugin, connection: Connection) {
  const output = await pluginOutput(plugin, connection);
  let status: PluginAnswer['status'];
  try {
    // Nearly always JSON, but kubectl takes YAML too.
    status = (load(output, { json: true }) as PluginAnswer).status;
  } catch {
    // The parser's message would quote the output, which may be a token.
  }
  if (!status?.token && !status?.clientKeyData) throw failure(plugin, 'printed no ExecCredential');
  return {
    authorization: status.token && `Bearer ${status.token}`,
    ...(status.clientKeyData && { cert: status.clientCertificateData, key: status.clientKeyData }),
    expiresAt: new Date(status.expirationTimestamp ?? NaN).getTime() || Infinity,
  };
}

function environmentOf(plugin: ExecPlugin, connection: Connection, interactive: boolean): NodeJS.ProcessEnv {
  const cluster = {
    server: connection.server,
    'tls-server-name': connection.serverName,
    'insecure-skip-tls-verify': connection.insecure || undefined,
    'certificate-authority-data': connection.ca && Buffer.from(connection.ca).toString('base64'),
    'proxy-url': connection.proxyUrl,
    config: plugin.clusterConfig ?? null,
  };
  const spec = { interactive, ...(plugin.provideClusterInfo && { cluster }) };
  return {
    ...process.env,
    ...Object.fromEntries((plugin.env ?? []).map(({ name, value }) => [name, value ?? ''])),
    KUBERNETES_EXEC_INFO: JSON.stringify({ apiVersion: plugin.apiVersion, kind: 'ExecCredential', spec }),
  };
}

async function pluginOutput(plugin: ExecPlugin, connection: Connection): Promise<string> {
  const interactive = plugin.interactiveMode !== 'Never' && isatty(0);
  if (plugin.interactiveMode === 'Always' && !interactive)
    throw failure(plugin, 'has interactiveMode Always, but standard input is not a terminal');
  const child = spawn(plugin.command, plugin.args ?? [], {
    env: environmentOf(plugin, connection, interactive),
    stdio: [interactive ? 'inherit' : 'ignore', 'pipe', isatty(2) ? 'inherit' : 'pipe'],
  });
  const timer = setTimeout(() => child.kill(), PLUGIN_TIMEOUT_MS);
  // Where nobody watches a terminal, the plugin's last words also go into the error.
  let lastWords = '';
  (child.stderr as Socket | null)?.unref().on('data', (chunk: Buffer) => {
    process.stderr.write(chunk);
    lastWords = (lastWords + chunk.toString()).slice(-500);
  });
  const [output] = await Promise.all([text(child.stdout!), once(child, 'exit')])
    .catch((error: NodeJS.ErrnoException) => {
      const cause = error.code === 'ENOENT' ? `not found. ${plugin.installHint ?? ''}` : messageOf(error);
      throw failure(plugin, `failed: ${cause.trim()}`);
    })
    .finally(() => clearTimeout(timer));
  if (child.exitCode === 0) return output;
  await sleep(LAST_OUTPUT_MS);
  throw failure(plugin, `failed: ${lastWords.trim() || `exit ${child.exitCode ?? child.signalCode}`}`);
}
