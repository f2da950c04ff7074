import type { WriteReading } from '../../kube/workload-calls.js';

type Reading = Pick<WriteReading, 'revision' | 'sentAt' | 'answeredAt'>;

const SLOTS = 4096;
const NUMBERS_PER_SLOT = 3;
const [NEXT_TO_PUT, NEXT_TO_TAKE] = [0, 1];
const PLACES_BYTES = 2 * Int32Array.BYTES_PER_ELEMENT;

/**
 * Carries the readings of a run's creates from its thread to the observer's, in shared memory. A message for each
 * would wake the observer, and batches would come too late for the events that they date.
 */
export class WriteRing {
  private readonly places: Int32Array;
  private readonly numbers: Float64Array;

  constructor(
    readonly memory = new SharedArrayBuffer(PLACES_BYTES + SLOTS * NUMBERS_PER_SLOT * Float64Array.BYTES_PER_ELEMENT),
  ) {
    this.places = new Int32Array(memory, 0, 2);
    this.numbers = new Float64Array(memory, PLACES_BYTES);
  }

  /** A full ring drops the reading, which only widens some margins. */
  put({ revision, sentAt, answeredAt }: Reading): void {
    const slot = Atomics.load(this.places, NEXT_TO_PUT);
    const next = (slot + 1) % SLOTS;
    if (next === Atomics.load(this.places, NEXT_TO_TAKE)) return;
    this.numbers.set([revision, sentAt, answeredAt], slot * NUMBERS_PER_SLOT);
    Atomics.store(this.places, NEXT_TO_PUT, next);
  }

  take(): Reading | undefined {
    const slot = Atomics.load(this.places, NEXT_TO_TAKE);
    if (slot === Atomics.load(this.places, NEXT_TO_PUT)) return undefined;
    const [{ numbers }, at] = [this, slot * NUMBERS_PER_SLOT];
    const reading = { revision: numbers[at]!, sentAt: numbers[at + 1]!, answeredAt: numbers[at + 2]! };
    Atomics.store(this.places, NEXT_TO_TAKE, (slot + 1) % SLOTS);
    return reading;
  }
}
