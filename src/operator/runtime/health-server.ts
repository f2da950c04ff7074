import { createServer, type Server } from 'node:http';
import Koa from 'koa';
import type { Registry } from 'prom-client';

/** /healthz, /readyz and /metrics. `notReady` gives the reason, while there is one. */
export function healthServer(registry: Registry, notReady: () => string | undefined): Server {
  const app = new Koa();
  app.silent = true;
  app.use(async (context) => {
    if (context.path === '/healthz') context.body = 'ok\n';
    if (context.path === '/readyz') {
      const reason = notReady();
      context.status = reason ? 503 : 200;
      context.body = `${reason ?? 'ok'}\n`;
    }
    if (context.path === '/metrics') {
      context.set('Content-Type', registry.contentType);
      context.body = await registry.metrics();
    }
  });
  const handle = app.callback();
  return createServer((request, response) => void handle(request, response));
}
