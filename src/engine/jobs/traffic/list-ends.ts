const KEPT_BYTES = 8192;
/** Built-in kinds have the list's metadata before the items. Custom ones have their keys sorted, and so after them. */
const BEFORE_ITEMS = /^\s*\{(?:\s*"(?:kind|apiVersion)":\s*"[^"]*",)*\s*"metadata":\s*(\{[^{}]*\})/;
const AFTER_ITEMS = /"metadata":\s*(\{[^{}]*\})\s*\}\s*$/;

/** Finds the continue token of a list that streams by, and keeps nothing but the list's two ends. */
export class ListEnds {
  private head = '';
  private tail = '';

  /** An attempt that failed halfway leaves nothing behind. */
  readonly onOpen = (): void => void (this.head = this.tail = '');

  readonly onData = (chunk: Buffer): void => {
    if (this.head.length < KEPT_BYTES) this.head += chunk.toString('latin1', 0, KEPT_BYTES);
    this.tail = this.tail.slice(-KEPT_BYTES) + chunk.toString('latin1', Math.max(0, chunk.length - KEPT_BYTES));
  };

  /** Undefined on the last page. */
  get token(): string | undefined {
    const [, metadata = '{}'] = BEFORE_ITEMS.exec(this.head) ?? AFTER_ITEMS.exec(this.tail) ?? [];
    return (JSON.parse(metadata) as { continue?: string }).continue || undefined;
  }
}
