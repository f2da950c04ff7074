import { expect } from 'chai';
import { countServerWarning, mergeWarnings } from '#src/engine/run/server-warnings.js';
import { warningsIn } from '#src/kube/warning-header.js';

describe("the API server's warnings", () => {
  it('are read from a joined header, without those of caches', () => {
    expect(warningsIn('299 - "a, \\"b\\"", 110 proxy "stale", 299 - "c\\\\"')).to.eql(['a, "b"', 'c\\']);
  });

  it('share one count past ten texts', () => {
    const warnings = [];
    for (let each = 0; each < 26; each++) countServerWarning(warnings, `text ${each % 13}`);
    expect(warnings.slice(9)).to.eql([
      'the API server warned 2 times: text 9',
      'the API server warned 6 times: of other things',
    ]);
  });

  it('add up over runners', () => {
    const all = ['own', 'the API server warned once: a', 'own', 'the API server warned 3 times: a'];
    expect(mergeWarnings(all)).to.eql(['own', 'the API server warned 4 times: a']);
  });
});
