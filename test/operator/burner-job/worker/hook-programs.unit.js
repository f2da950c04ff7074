import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { temporaryDirectory } from '../../../../dev/processes/processes.js';
import { absentProgram } from '#src/operator/burner-job/worker/hook-programs.js';

const FILES = {
  'hooks/outer.sh': '#!/bin/bash\nset -e\n. hooks/inner.sh\n',
  'hooks/inner.sh': 'for n in 1 2; do oc get nodes; done',
  'loop.sh': 'sh loop.sh',
  'report.py': '#!/usr/bin/env python3\nprint(1)',
  'report.js': '#!/usr/bin/env node\nconst a = 1; git = 2',
};
const shell = (script) => ['bash', '-c', script];

describe("a program that a hook calls and the operator's image lacks", () => {
  for (const [command, program] of [
    [['kubectl', 'get', 'pods'], 'kubectl'],
    [['/usr/bin/curl', 'http://sink'], 'curl'],
    [['timeout', '5', 'kubectl', 'get', 'pods'], 'kubectl'],
    [['env', 'A=b', 'sh', '-c', 'helm list'], 'helm'],
    [shell('echo a | jq .'), 'jq'],
    [shell('if ! A=b kubectl get ns; then exit 1; fi'), 'kubectl'],
    [shell('echo "pods: $(kubectl get pods)"'), 'kubectl'],
    [['./hooks/outer.sh'], 'oc'],
    [['./report.py'], 'python3'],
  ]) {
    it(`is found in: ${command.join(' ')}`, () => expect(absentProgram(command, FILES)).to.equal(program));
  }

  it('is not one that an image built on ours has', () => {
    const path = temporaryDirectory('bin');
    writeFileSync(join(path, 'kubectl'), '');
    expect(absentProgram(shell('kubectl get pods | jq .'), {}, path)).to.equal('jq');
  });

  for (const command of [
    ['echo', 'kubectl'],
    ['echo', 'a; kubectl'],
    shell('echo "then; curl it" # kubectl get pods'),
    shell('command -v curl && curl http://sink'),
    shell('kubectl() { echo; }; kubectl get pods'),
    shell('export PATH=/tmp:$PATH; kubectl version'),
    shell('cat <<EOF\ncurl is not needed\nEOF\necho done'),
    ['./report.js'],
    ['sh', 'loop.sh'],
  ]) {
    it(`is not seen in: ${JSON.stringify(command)}`, () => expect(absentProgram(command, FILES)).to.equal(undefined));
  }
});
