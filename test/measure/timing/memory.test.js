import { fileURLToPath } from 'node:url';
import { expect } from 'chai';
import { output } from '../../../dev/processes/processes.js';

const SCRIPT = fileURLToPath(new URL('../pod-stream.js', import.meta.url));
const stream = async (options) =>
  JSON.parse(await output(process.execPath, ['--expose-gc', SCRIPT, JSON.stringify(options)]));

describe('memory of a measurement', () => {
  it('is after 50,000 pods have come and gone within 20% of what it was after 5,000', async () => {
    const { heaps, samples } = await stream({ stops: [5000, 50_000], annotationBytes: 10, windowMs: 600_000 });
    expect(samples).to.include({ measured: 50_000, unfinished: 0 });
    expect(heaps[1]).to.be.below(heaps[0] * 1.2);
  });

  it('does not depend on the size of the pods in a run, which keeps a record of each', async () => {
    const bytesPerPod = async (annotationBytes) => {
      const { heaps } = await stream({ stops: [500, 2500], annotationBytes });
      return (heaps[1] - heaps[0]) / 2000;
    };
    const [small, large] = [await bytesPerPod(10), await bytesPerPod(50_000)];
    expect(large).to.be.below(small + 500);
    expect(large).to.be.below(4000);
  });
});
