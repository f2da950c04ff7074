// The least that a client can do with node:http2: one fixed body, 64 requests in flight on one HTTP/2 connection,
// answers discarded.
import { readFileSync } from 'node:fs';
import { connect } from 'node:http2';

const [server, caFile, token, count] = process.argv.slice(2);
const session = connect(server, { ca: readFileSync(caFile) });
const headers = {
  ':method': 'POST',
  ':path': '/api/v1/namespaces/default/secrets',
  'content-type': 'application/json',
  authorization: `Bearer ${token}`,
};
const body = JSON.stringify({ metadata: { generateName: 'bare-' }, stringData: { payload: 'x'.repeat(1400) } });
let left = Number(count);

async function send() {
  while (left-- > 0)
    await new Promise((resolve, reject) =>
      session.request(headers).on('close', resolve).on('error', reject).resume().end(body),
    );
}
await Promise.all(Array.from({ length: 64 }, send));
session.close();
