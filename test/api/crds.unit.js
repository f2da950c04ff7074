import { readFileSync } from 'node:fs';
import { expect } from 'chai';
import { customResourceDefinition } from '#src/api/crd.js';
import { kinds } from '#src/api/kinds.js';
import { presented, resultIn, withResult } from '#src/operator/burner-job/status.js';
import { generatedFiles } from '../../dev/generate/generated-files.js';

function* fieldsOf(schema, path, inList = false) {
  for (const [name, field] of Object.entries(schema.properties ?? {})) {
    yield { path: `${path}.${name}`, field, inList };
    yield* fieldsOf(field.items ?? field, `${path}.${name}`, inList || Boolean(field.items));
  }
}

describe('the generated CRDs', () => {
  for (const [path, text] of Object.entries(generatedFiles())) {
    it(`${path} is what the schemas give (npm run generate)`, () => {
      expect(readFileSync(new URL(`../../${path}`, import.meta.url), 'utf8') === text).to.equal(true);
    });
  }

  for (const definition of kinds) {
    it(`${definition.kind} describes every field, has no default in a list, and is under 128 KB`, () => {
      const fields = [...fieldsOf({ properties: { spec: definition.spec, status: definition.status } }, '')];
      expect(fields.length).to.be.above(10);
      expect(
        fields
          .filter(({ field, inList }) => !field.description || (inList && 'default' in field))
          .map(({ path }) => path),
      ).to.eql([]);
      expect(JSON.stringify(customResourceDefinition(definition)).length).to.be.below(128_000);
    });
  }
});

describe("a BurnerJob's status", () => {
  it('stays under 256 KB for the largest plan', () => {
    const quantiles = Array.from({ length: 12 }, () => ({
      quantileName: 'PodReadyToStartContainers',
      P50: 1,
      P95: 1,
      P99: 1,
      min: 1,
      max: 1,
      avg: 1,
      count: 1,
    }));
    const measurements = Array.from({ length: 20 }, () => ({
      name: 'podLatency',
      samples: {},
      quantiles,
      histograms: {},
    }));
    const load = { objects: { expected: 1, succeeded: 1, failed: 0 }, qps: { requested: 1 }, measurements };
    const jobs = Array.from({ length: 200 }, () => ({ name: 'j'.repeat(63), ...load, steps: Array(5).fill(load) }));
    const problems = Array(20).fill({ reason: 'Timeout', message: 'x'.repeat(2000) });
    const status = presented(
      { metadata: {}, spec: {} },
      withResult(
        {},
        { ...resultIn({}), jobs, problems, warnings: problems.map(({ message }) => message), endTime: 'now' },
      ),
    );
    expect([JSON.stringify(status).length < 256 * 1024, status.jobs.length, status.progress]).to.eql([
      true,
      200,
      '200/200',
    ]);
  });
});
