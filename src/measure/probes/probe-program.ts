/**
 * What runs in a probe container, under `node -e`. It reads one JSON order a line, {id, host, port, timeoutMs}, and
 * answers {id, open}. A dropped SYN is sent again only after a second, so attempts overlap instead of waiting for each
 * other: one every 10 ms at first, and later every 1% of the time that has passed, and no more than 2,000 a second
 * in all. It ends with its input.
 */
export const PROBE_PROGRAM = `
const net = require('node:net');
const answer = (message) => process.stdout.write(JSON.stringify(message) + '\\n');
let pending = 0;
const unclaimed = setTimeout(() => process.exit(1), 900000);
process.on('SIGTERM', () => process.exit(0));

function probe({ id, host, port, timeoutMs }) {
  const started = performance.now();
  const sockets = new Set();
  let timer;
  pending++;
  const end = (open) => {
    pending--;
    clearTimeout(timer);
    for (const socket of sockets) socket.destroy();
    answer({ id, open });
  };
  const attempt = () => {
    const elapsed = performance.now() - started;
    if (elapsed >= timeoutMs) return end(false);
    const socket = net.connect({ host, port, timeout: 1000 }, () => end(true));
    sockets.add(socket);
    socket.on('timeout', () => socket.destroy()).on('error', () => {}).on('close', () => sockets.delete(socket));
    timer = setTimeout(attempt, Math.max(10, elapsed / 100, pending / 2));
  };
  attempt();
}

require('node:readline')
  .createInterface({ input: process.stdin })
  .on('line', (line) => {
    clearTimeout(unclaimed);
    const order = JSON.parse(line);
    if (order.host) probe(order);
    else answer({ id: order.id, open: true });
  })
  .on('close', () => process.exit(0));
`;
