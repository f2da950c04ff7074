import { connect, type Socket } from 'node:net';
import { createInterface } from 'node:readline';

// What runs in a probe container. Its compiled text is passed to `node -e`, so it may import only Node's own modules.
// It reads one JSON request a line, answers {id, open}, and ends with its input.

type Request = { id: number; host: string; port: number; timeoutMs: number };

const answer = (id: number, open: boolean) => process.stdout.write(`${JSON.stringify({ id, open })}\n`);
const unclaimed = setTimeout(() => process.exit(1), 900_000);
let pending = 0;

/**
 * A dropped SYN is sent again only after a second, so attempts overlap: one every 10 ms at first, later every 1% of
 * the time that has passed, and no more than 2,000 a second in all.
 */
function probe({ id, host, port, timeoutMs }: Request): void {
  const started = performance.now();
  const sockets = new Set<Socket>();
  let timer: NodeJS.Timeout;
  pending++;
  const end = (open: boolean) => {
    pending--;
    clearTimeout(timer);
    for (const socket of sockets) socket.destroy();
    answer(id, open);
  };
  const attempt = () => {
    const elapsed = performance.now() - started;
    if (elapsed >= timeoutMs) return end(false);
    const socket: Socket = connect({ host, port, timeout: 1000 }, () => end(true));
    sockets.add(socket);
    socket.on('timeout', () => socket.destroy()).on('error', () => {});
    socket.on('close', () => sockets.delete(socket));
    timer = setTimeout(attempt, Math.max(10, elapsed / 100, pending / 2));
  };
  attempt();
}

process.on('SIGTERM', () => process.exit(0));
createInterface({ input: process.stdin })
  .on('line', (line) => {
    clearTimeout(unclaimed);
    const request = JSON.parse(line) as Request;
    if (request.host) probe(request);
    else answer(request.id, true);
  })
  .on('close', () => process.exit(0));
