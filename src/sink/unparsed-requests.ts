// Requests that Node's HTTP parser rejects before any route sees them.

import { STATUS_CODES, type Server } from 'node:http';
import { Duplex } from 'node:stream';

type ParseError = NodeJS.ErrnoException & { reason?: string; rawPacket?: Buffer; bytesParsed?: number };

const CAUSES: Record<string, [status: number, cause: string]> = {
  HPE_INVALID_URL: [400, 'the URL holds a character that must be percent-encoded'],
  HPE_INVALID_CONSTANT: [400, 'the request line is not HTTP; a space in the URL must be written as %20'],
  HPE_INVALID_METHOD: [400, 'the request is not plain HTTP; the sink does not speak TLS'],
  HPE_HEADER_OVERFLOW: [431, 'the URL and headers are too long; send the labels in the body'],
  ERR_HTTP_REQUEST_TIMEOUT: [408, 'the request took too long to arrive'],
};

/** The packet with its URL percent-encoded, if bytes beyond ASCII are its fault: curl sends `?a=café` as it is typed. */
function withEncodedUrl({ code, rawPacket, bytesParsed = 0 }: ParseError): Buffer | undefined {
  const text = rawPacket?.toString('latin1') ?? '';
  const start = /^POST \S+/.exec(text.replaceAll('\xa0', '\x80'))?.[0].length ?? 0;
  if (code !== 'HPE_INVALID_URL' || bytesParsed > start || !/[\x80-\xff]/.test(text.slice(0, start))) return undefined;
  const encoded = text.slice(0, start).replace(/[\x80-\xff]/g, (byte) => `%${byte.charCodeAt(0).toString(16)}`);
  return Buffer.from(encoded + text.slice(start), 'latin1');
}

/** A second way into `socket`, for a fresh parser: the mended packet, then whatever else arrives. */
function replay(socket: Duplex, packet: Buffer): Duplex {
  const again = new Duplex({
    read: () => void socket.resume(),
    write: (chunk: Buffer, _encoding, done) => void socket.write(chunk, done),
    final: (done) => void socket.end(done),
  });
  again.push(packet);
  socket.on('data', (chunk: Buffer) => again.push(chunk) || socket.pause());
  socket.on('end', () => again.push(null)).on('close', () => again.destroy());
  return again.on('close', () => socket.destroy());
}

/** Lets a raw URL through after all, and gives any other such request an answer that says why. */
export function answerUnparsed(server: Server, onRefusal: (status: number, cause: string) => void): void {
  const replayed = new WeakSet<Duplex>();
  server.on('clientError', (error: ParseError, socket: Duplex & { _httpMessage?: unknown }) => {
    const { code = '', reason } = error;
    const isParseError = code.startsWith('HPE_');
    // The parser that failed goes on failing for each further packet.
    if (isParseError && replayed.has(socket)) return;
    // With a response under way, its route reports the failure.
    if (!socket.writable || socket._httpMessage || replayed.has(socket) || !(isParseError || code in CAUSES))
      return void socket.destroy();
    const packet = withEncodedUrl(error);
    if (packet) {
      replayed.add(socket);
      return void server.emit('connection', replay(socket, packet));
    }
    const [status, cause] = CAUSES[code] ?? [400, `the request is not valid HTTP: ${reason ?? code}`];
    onRefusal(status, cause);
    const head = `HTTP/1.1 ${status} ${STATUS_CODES[status]}\r\nConnection: close\r\nContent-Type: text/plain\r\n\r\n`;
    socket.end(`${head}${cause}\n`, () => socket.destroy());
  });
}
