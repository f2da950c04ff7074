// Runs parts of the suite side by side. Most of a cluster test is waiting, so more run at once than there are cores.
import { availableParallelism, cpus, freemem } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';

const LOOK_EVERY_MS = 1500;
const BUSY = 0.8;
const MEMORY_FOR_A_PART = 1.5 * 2 ** 30;

/** Gives a function that tells what share of the CPUs was at work since its last call. */
function cpuMeter() {
  const read = () => {
    const times = cpus().map((cpu) => cpu.times);
    const sum = (values) => values.reduce((total, value) => total + value, 0);
    return { idle: sum(times.map(({ idle }) => idle)), all: sum(times.flatMap(Object.values)) };
  };
  let before = read();
  return () => {
    const now = read();
    const busy = 1 - (now.idle - before.idle) / (now.all - before.all);
    before = now;
    return busy;
  };
}

/** Calls `work` for each part in turn. Beyond one for each core, a part starts only while CPU and memory are free. */
export async function sideBySide(parts, work, most = 3 * availableParallelism()) {
  const running = new Set();
  const busyShare = cpuMeter();
  const hasRoom = () => {
    const isFree = busyShare() < BUSY && freemem() > MEMORY_FOR_A_PART;
    return running.size < most && (running.size < availableParallelism() || isFree);
  };
  for (const part of parts) {
    while (!hasRoom()) await sleep(LOOK_EVERY_MS);
    const done = work(part).finally(() => running.delete(done));
    running.add(done);
    await sleep(LOOK_EVERY_MS);
  }
  await Promise.all(running);
}
