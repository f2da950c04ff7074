import type { IncomingMessage } from 'node:http';
import { Refusal } from './refusal.js';

const MAX_HELD_BYTES = 64 * 1024 * 1024;

/** Reads request bodies, within a limit for each and one for all that are in hand together. */
export class Bodies {
  private held = 0;

  constructor(private readonly limit: number) {}

  /** The body counts as held until `use` has settled. Of one that can never be taken, `use` gets the refusal. */
  async read<T>(request: IncomingMessage, use: (body: Buffer | Refusal) => Promise<T>): Promise<T> {
    if (Number(request.headers['content-length']) > this.limit) return use(this.tooLarge());
    if ((request.headers['content-encoding'] ?? 'identity') !== 'identity')
      return use(new Refusal(415, 'the body must not be compressed'));
    const parts: Buffer[] = [];
    let size = 0;
    try {
      await new Promise<void>((resolve, reject) => {
        const take = (part: Buffer) => {
          parts.push(part);
          size += part.length;
          this.held += part.length;
          if (size <= this.limit && this.held <= MAX_HELD_BYTES) return;
          request.off('data', take);
          if (size > this.limit) resolve();
          else reject(new Refusal(429, 'too many large requests are under way'));
        };
        request.on('data', take).on('end', resolve);
        request.on('error', () => reject(new Refusal(400, 'the body was cut short')));
      });
      return await use(size > this.limit ? this.tooLarge() : Buffer.concat(parts));
    } finally {
      parts.length = 0;
      this.held -= size;
    }
  }

  private tooLarge(): Refusal {
    return new Refusal(413, `the body is larger than the limit of ${this.limit} bytes`);
  }
}
