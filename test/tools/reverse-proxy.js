// Real proxies that end TLS in front of the API server, with limits so low that a small run meets them.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { eventually } from '../../dev/processes/eventually.js';
import { freePort } from '../../dev/processes/free-port.js';
import { start, temporaryDirectory } from '../../dev/processes/processes.js';
import { systemTool } from '../../dev/processes/system-tool.js';

const PROXIES = {
  nginx: {
    args: (directory) => ['-p', directory, '-c', 'proxy.conf', '-e', 'stderr'],
    config: ({ port, upstream, pem, directory }) => `
daemon off;
master_process off;
pid nginx.pid;
events { worker_connections 4096; }
http {
  ${['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map((use) => `${use}_temp_path ${directory};`).join(' ')}
  log_format short '$server_protocol $request_method $connection';
  access_log requests.log short;
  upstream api { server ${upstream}; keepalive 64; }
  server {
    listen 127.0.0.1:${port} ssl http2;
    ssl_certificate ${pem};
    ssl_certificate_key ${pem};
    keepalive_requests 40;
    http2_max_concurrent_streams 8;
    location / {
      proxy_pass https://api;
      proxy_http_version 1.1;
      proxy_set_header Connection '';
      proxy_buffering off;
    }
  }
}
`,
    log: ({ directory }) => readFileSync(join(directory, 'requests.log'), 'utf8'),
  },
  haproxy: {
    args: (directory) => ['-db', '-f', join(directory, 'proxy.conf')],
    config: ({ port, upstream, pem, ca }) => `
global
  maxconn 400
  tune.h2.max-concurrent-streams 8
listen api
  mode http
  timeout connect 1m
  timeout client 10m
  timeout server 10m
  log stdout format raw daemon
  log-format '%HV %HM %cp'
  bind 127.0.0.1:${port} ssl crt ${pem} alpn h2,http/1.1
  server api ${upstream} ssl ca-file ${ca}
`,
    log: ({ program }) => program.stdout,
  },
};

export const PROXY_NAMES = Object.keys(PROXIES);

/** `context` is the mocha test or hook that needs it. `requests()` gives `{protocol, method, connection}` for each. */
export async function startReverseProxy(context, name, cluster) {
  const { args, config, log } = PROXIES[name];
  const command = systemTool(context, name);
  const [directory, port] = [temporaryDirectory(name), await freePort()];
  const { cert, key } = await cluster.authority.issue({ user: name, hosts: ['127.0.0.1'] });
  const pem = join(directory, 'proxy.pem');
  writeFileSync(pem, readFileSync(cert, 'utf8') + readFileSync(key, 'utf8'));
  const settings = { port, upstream: new URL(cluster.server).host, pem, ca: cluster.authority.cert, directory };
  writeFileSync(join(directory, 'proxy.conf'), config(settings));
  const program = start(command, args(directory));
  const server = `https://127.0.0.1:${port}`;
  await eventually(() => !program.running || cluster.request('GET', '/readyz', undefined, server));
  if (!program.running) throw new Error(`${name} did not start: ${program.stderr}`);
  return {
    kubeconfig: cluster.writeKubeconfig({ token: cluster.token }, { server }),
    requests: () =>
      log({ directory, program })
        .split('\n')
        .map((line) => line.split(' '))
        .map(([protocol, method, connection]) => ({ protocol, method, connection })),
    stop: () => program.stop(),
  };
}
