import { expect } from 'chai';
import fc from 'fast-check';
import { LineSplitter, parseWatchLine } from '#src/kube/watch-line.js';
import { podWriteIn } from '#src/kube/workload-calls.js';

const awkwardText = fc
  .array(fc.constantFrom('a', '}', ']', '}]', '"', '\\', ',"manager"', '"resourceVersion":"7"', '"fieldsV1":{'))
  .map((parts) => parts.join(''));
const { fieldSet } = fc.letrec((tie) => ({
  fieldSet: fc.dictionary(
    awkwardText.map((text) => `k:${text}`),
    fc.oneof({ maxDepth: 2 }, fc.constant({}), tie('fieldSet')),
    { maxKeys: 3 },
  ),
}));
const entry = fc.tuple(awkwardText, fieldSet, fc.boolean()).map(([manager, fieldsV1, isStatus]) => ({
  manager,
  time: '2026-01-01T00:00:00Z',
  fieldsType: 'FieldsV1',
  fieldsV1,
  ...(isStatus && { subresource: 'status' }),
}));
const sorted = (object) => Object.fromEntries(Object.entries(object).sort(([a], [b]) => (a < b ? -1 : 1)));
const lineOf = (managedFields, note) =>
  JSON.stringify({ type: 'ADDED', object: { metadata: { managedFields }, spec: { list: [{ note }] } } });
const withoutFieldSets = (value) => JSON.stringify(value, (key, each) => (key === 'fieldsV1' ? undefined : each));

describe('a watch line without its field sets', () => {
  it('keeps all else, whatever the keys hold', () => {
    const property = fc.property(fc.array(entry), awkwardText, fc.boolean(), (entries, note, isCustom) => {
      const line = lineOf(isCustom ? entries.map(sorted) : entries, note);
      expect(withoutFieldSets(parseWatchLine(line, true))).to.equal(withoutFieldSets(JSON.parse(line)));
    });
    fc.assert(property, { seed: 1, numRuns: 300 });
  });

  it('has none of them left', () => {
    const own = { manager: 'a', fieldsType: 'FieldsV1', fieldsV1: { 'f:spec': { 'k:{"name":"b"}': { '.': {} } } } };
    const line = lineOf([own, { ...own, subresource: 'status' }, sorted(own), own]);
    expect(JSON.stringify(parseWatchLine(line, true))).not.to.include('fieldsV1');
    expect(parseWatchLine(line)).to.deep.equal(JSON.parse(line));
  });
});

describe('the lines of a watch', () => {
  it('come out whole, wherever the chunks end', () => {
    const line = fc.string({ unit: 'grapheme' }).filter((text) => !text.includes('\n'));
    const property = fc.property(fc.array(line), fc.array(fc.nat(20)), (lines, sizes) => {
      const [splitter, bytes] = [new LineSplitter(), Buffer.from(`${lines.join('\n')}\nunfinished`)];
      let at = 0;
      const read = [...sizes, Infinity].flatMap((size) => splitter.endedBy(bytes.subarray(at, (at += size))));
      expect(read).to.eql(lines.filter(Boolean));
    });
    fc.assert(property, { seed: 2, numRuns: 300 });
  });
});

describe('the start of an answer', () => {
  it("gives a pod's own revision, and no other", () => {
    const property = fc.property(awkwardText, (name) => {
      const metadata = { name, namespace: 'n', uid: 'u', resourceVersion: '42', labels: { resourceVersion: '7' } };
      const answer = (object) => Buffer.from(JSON.stringify({ kind: 'Pod', apiVersion: 'v1', metadata: object }));
      expect(podWriteIn(answer(metadata))?.revision).to.equal(/^[a-z]*$/.test(name) ? 42 : undefined);
      expect(podWriteIn(answer(sorted(metadata)))).to.equal(undefined);
    });
    fc.assert(property, { seed: 1 });
  });
});
