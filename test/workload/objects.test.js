import { expect } from 'chai';
import { parseObjects, toJson } from '#src/workload/object-yaml.js';
import { sharedCluster } from '../../dev/cluster/cluster.js';

describe('the YAML of objects', () => {
  it('means what it means to kubectl', async () => {
    const scalars =
      'y N yes Off TRUE tRue ~ Null 0755 089 0x1F 0o17 0b11 1_000 -5 +5 1.0 1e3 .5 5. . e3 1e 12:30 2001-12-14 0x 9007199254740993 "5" 1.2.3 = _1'.split(
        ' ',
      );
    const text = `apiVersion: example.com/v1\nkind: A\nmetadata: {name: a}\nspec:\n  base: &base {a: 1, b: 2}\n  merged: {<<: *base, b: 3}\n  on: key\n  values:\n${scalars.map((each) => `  - ${each}\n`).join('')}`;
    const json = await (
      await sharedCluster()
    ).kubectl(['label', '--local', '-f', '-', 'a=b', '-o', 'json'], { input: text });
    const ours = toJson(parseObjects(text)[0].spec);
    expect(JSON.parse(ours)).to.eql(JSON.parse(json).spec);
    expect([ours, json].map((each) => each.includes('9007199254740993'))).to.eql([true, true]);
  });
});
