import { expect } from 'chai';
import { Failure, failureOf, problemOf } from '#src/api/failure.js';
import { startedRun } from './reports.js';

describe("a run's result", () => {
  it('logs the stack of an unexpected error, also one from another thread, and stores only its message', () => {
    const { run, lines } = startedRun();
    run.addProblem(problemOf(failureOf(structuredClone(problemOf(new TypeError('x is not a function'))))));
    expect(run.result.problems).to.eql([{ reason: 'InternalError', message: 'x is not a function' }]);
    expect(lines[0]).to.match(/^TypeError: x is not a function\n\s+at .*result-builder\.unit\.js/);
  });

  it("logs no stack for what is the user's to mend", () => {
    const { run, lines } = startedRun();
    run.addProblem(problemOf(new Failure('InvalidSpec', 'set a namespace')));
    expect(lines).to.eql(['set a namespace']);
  });

  it('knows whose a problem is whatever its text, and fails a job that had passed', () => {
    const { run, job } = startedRun();
    run.addProblem({ reason: 'AlertFired', message: 'job a: looks like its own' });
    expect(job.hasProblem).to.equal(false);
    job.end(true);
    job.addProblem({ reason: 'ThresholdExceeded', message: 'too slow' });
    expect([job.hasProblem, job.result.phase, run.result.problems.length]).to.eql([true, 'Failed', 2]);
  });

  it('stays small however much goes wrong, and still counts every failed call', () => {
    const { run, job } = startedRun();
    for (let index = 0; index < 100; index++) {
      run.addProblem({ reason: 'HookFailed', message: String(index).padEnd(5000, '.') });
      job.countFailedCall(`Class${index}`, 'no');
    }
    expect(run.result.problems.map(({ message }) => message.length)).to.eql(Array(20).fill(2000));
    expect(job.result.errors.map(({ count }) => count)).to.eql([...Array(9).fill(1), 91]);
    expect(job.result.objects.failed).to.equal(100);
  });
});
