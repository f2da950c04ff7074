import { once } from 'node:events';
import { connect, createServer } from 'node:net';

/** Passes each new connection on to the next of some loopback `urls` that takes it. Set `delayMs` to slow the answers. */
export async function startRelay(urls) {
  const ports = urls.map((url) => Number(new URL(url).port));
  const sockets = new Set();
  const relay = { delayMs: 0 };
  let turn = 0;
  const link = (client, triesLeft) => {
    const server = connect({ port: ports[turn++ % ports.length], host: '127.0.0.1', noDelay: true });
    server.on('error', () =>
      server.bytesWritten === 0 && triesLeft > 0 ? link(client, triesLeft - 1) : client.destroy(),
    );
    server.on('connect', () => {
      client.on('close', () => server.destroy()).pipe(server);
      const later = (act) => (relay.delayMs ? setTimeout(act, relay.delayMs) : act());
      server.on('data', (chunk) => later(() => client.write(chunk))).on('close', () => later(() => client.end()));
    });
  };
  const listener = createServer({ noDelay: true }, (client) => {
    sockets.add(client.on('error', () => {}).on('close', () => sockets.delete(client)));
    link(client, ports.length - 1);
  }).listen(0, '127.0.0.1');
  await once(listener, 'listening');
  relay.url = urls[0].replace(/\d+$/, listener.address().port);
  relay.stop = () => {
    listener.close();
    for (const socket of sockets) socket.destroy();
  };
  return relay;
}
