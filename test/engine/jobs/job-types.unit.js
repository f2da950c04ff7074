import { readdirSync } from 'node:fs';
import { expect } from 'chai';
import { JOB_TYPES } from '#src/api/job-types.js';
import { typeOf } from '#src/engine/jobs/job-types.js';

describe('the table of job types', () => {
  it('has a line for each file, and a file for each line', () => {
    const files = readdirSync(new URL('../../../src/engine/jobs/types', import.meta.url));
    expect(files).to.have.members(JOB_TYPES.map((name) => `${name}.ts`));
    for (const jobType of JOB_TYPES) expect(typeOf({ jobType }).perform, jobType).to.be.a('function');
  });
});
