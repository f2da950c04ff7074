import { DEFAULT_WINDOW_BYTES, FLAG, FRAME, MOST_PAYLOAD_BYTES, type FrameWriter } from './frames.js';

interface Upload {
  streamId: number;
  rest: Buffer;
  /** What the server has granted the stream beyond its initial window, less what was sent. */
  credit: number;
}

/** Sends request bodies as far as the server's flow-control windows allow, the oldest first. */
export class Uploads {
  private readonly waiting = new Map<number, Upload>();
  private connectionWindow = DEFAULT_WINDOW_BYTES;
  private initialStreamWindow = DEFAULT_WINDOW_BYTES;

  constructor(private readonly writer: Pick<FrameWriter, 'write'>) {}

  /** `body` is not empty. */
  start(streamId: number, body: Buffer): void {
    const upload = { streamId, rest: body, credit: 0 };
    if (!this.advance(upload)) this.waiting.set(streamId, upload);
  }

  /** Whether some of the body was still to be sent. */
  abandon(streamId: number): boolean {
    return this.waiting.delete(streamId);
  }

  /** For one stream, or with the id 0 for the connection. */
  grant(streamId: number, bytes: number): void {
    const upload = this.waiting.get(streamId);
    if (upload) upload.credit += bytes;
    else if (streamId === 0) this.connectionWindow += bytes;
    this.resume();
  }

  setInitialWindow(bytes: number): void {
    this.initialStreamWindow = bytes;
    this.resume();
  }

  private resume(): void {
    for (const upload of this.waiting.values()) {
      if (this.connectionWindow <= 0) return;
      if (this.advance(upload)) this.waiting.delete(upload.streamId);
    }
  }

  /** Whether the whole body has gone now. */
  private advance(upload: Upload): boolean {
    for (;;) {
      const { streamId, rest, credit } = upload;
      const bytes = Math.min(rest.length, MOST_PAYLOAD_BYTES, this.connectionWindow, this.initialStreamWindow + credit);
      if (bytes <= 0) return false;
      this.connectionWindow -= bytes;
      if (bytes === rest.length) {
        this.writer.write(FRAME.data, FLAG.endStream, streamId, rest);
        return true;
      }
      this.writer.write(FRAME.data, 0, streamId, rest.subarray(0, bytes));
      upload.rest = rest.subarray(bytes);
      upload.credit -= bytes;
    }
  }
}
