import { expect } from 'chai';
import fc from 'fast-check';
import { stringify } from 'yaml';
import { compileTemplate } from '#src/template/index.js';
import { ObjectTemplate } from '#src/workload/object-template.js';
import { parseObjects, skeletonOf, toJson } from '#src/workload/object-yaml.js';
import { stamp } from '#src/workload/stamp.js';

const outcome = (work) => {
  try {
    return toJson(work());
  } catch {
    return 'refused';
  }
};

describe('the YAML of objects', () => {
  it('reads back whatever is written', () => {
    const property = fc.property(
      fc.dictionary(fc.stringMatching(/^k\w{0,5}$/), fc.jsonValue({ maxDepth: 3 })),
      (value) => {
        const text = stringify(value, {
          version: '1.1',
          defaultStringType: 'QUOTE_DOUBLE',
          aliasDuplicateObjects: false,
        });
        expect(JSON.parse(toJson(parseObjects(text)[0]))).to.eql(JSON.parse(JSON.stringify(value)));
      },
    );
    fc.assert(property, { seed: 3, numRuns: 300 });
  });

  it('is the same from a skeleton as from parsing each object', () => {
    const lines = [
      'a: @',
      'b: x-@-@',
      'c: "@"',
      "d: '@'",
      'e: [@, @]',
      'f: { @: @ }',
      '@: 1',
      'g: |\n  @\n  @',
      'h: >-\n  @\n\n  @',
      'i: "\\@"',
      'j: "\\u00@"',
      'k: &n@ 1',
      'l: *n@',
      'm: &m {k: @ }\nn: {<<: *m, @: 2}',
      'o: 1 # @',
      'p: !!str @',
      'q: |@\n  x',
      'r:\n- @\n- k: @\n  l: 2',
      's: @\n  @',
      't: 0@',
      'u: @@',
      '---',
      'v: -@',
      '@',
    ];
    const words = fc.oneof(
      fc.constantFrom(
        '1',
        '2',
        '007',
        '1e3',
        '1.5',
        'yes',
        'n',
        'null',
        'a',
        'x41',
        'a/b=',
        '',
        ' ',
        '-1',
        'a: b',
        '"',
        "'",
        '#',
        'a\nb',
        '[',
        'a,b',
        '*m',
        '9223372036854775807',
        'QzQ0QzQ',
        'Qz',
        '<<',
      ),
      fc.string({ maxLength: 4 }),
    );
    const property = fc.property(
      fc.array(fc.constantFrom(...lines), { minLength: 1, maxLength: 4 }),
      fc.array(fc.array(words, { minLength: 3, maxLength: 3 }), { minLength: 8, maxLength: 8 }),
      (chosen, rounds) => {
        let hole = 0;
        const source = `${chosen.join('\n').replaceAll('@', () => `{{ index .v ${hole++ % 3} }}`)}\n`;
        const [fast, plain] = [
          new ObjectTemplate(source, 'job', { name: 't' }),
          compileTemplate(source, { name: 't' }),
        ];
        for (const v of rounds)
          expect(
            outcome(() => fast.documents({ v })),
            JSON.stringify(v),
          ).to.equal(outcome(() => parseObjects(plain.render({ v }))));
      },
    );
    fc.assert(property, { seed: 4, numRuns: 400 });
    expect(skeletonOf(['a: x-', '\nb: ', '\n'], ['1', '2'])(['7', 'yes'])).to.eql([{ a: 'x-7', b: true }]);
  });

  it('refuses an empty file, which would make a run of nothing pass', () => {
    expect(() => new ObjectTemplate(' \n', 'a', { name: 't.yml' })).to.throw('job a: t.yml: the file is empty');
  });

  it('names the line of the template, also in a later document', () => {
    const template = new ObjectTemplate(
      '{{ range until 5 }}\n# comment\n{{ end }}\na: 1\n---\nb: [\nc: 2\n',
      'second',
      { name: 't.yml' },
    );
    expect(() => template.objects({})).to.throw(/^job second: t.yml:7: not valid YAML/);
    expect(() => new ObjectTemplate('kind: Pod', 'a', { name: 't.yml' }).objects({})).to.throw(
      'document 1: apiVersion is missing',
    );
  });
});

describe('the labels of a run', () => {
  const ours = () => ({ 'kube-burner.io/job': 'j', 'burner-operator.io/owner': 'us' });

  it("yield to the template's own, except for the owner", () => {
    const object = {
      kind: 'Pod',
      metadata: { labels: { 'kube-burner.io/job': 'mine', 'burner-operator.io/owner': 'them', n: 1 } },
    };
    stamp(object, ours());
    expect(object.metadata.labels).to.eql({ 'kube-burner.io/job': 'mine', 'burner-operator.io/owner': 'us', n: '1' });
  });

  it("reach a CronJob's Jobs and pods, a StatefulSet's selector and a machine's volumes", () => {
    const objects = [
      { kind: 'CronJob', metadata: {}, spec: { jobTemplate: { spec: { template: {} } } } },
      { kind: 'StatefulSet', metadata: {}, spec: { selector: {}, template: {} } },
      {
        kind: 'VirtualMachine',
        metadata: {},
        spec: { template: {}, dataVolumeTemplates: [{ metadata: { name: 'd' } }] },
      },
    ];
    for (const object of objects) stamp(object, ours());
    const [{ spec: cron }, { spec: set }, { spec: machine }] = objects;
    for (const child of [
      cron.jobTemplate,
      cron.jobTemplate.spec.template,
      set.template,
      machine.template,
      machine.dataVolumeTemplates[0],
    ]) {
      expect(child.metadata.labels).to.eql(ours());
    }
    expect(set.selector.matchLabels).to.eql(ours());
  });

  it("do not part a pod template from its parent's selector", () => {
    const spec = { selector: { matchLabels: { app: 'inner' } }, template: { metadata: { labels: { app: 'inner' } } } };
    stamp({ kind: 'Deployment', metadata: { labels: { app: 'outer', tier: 'web' } }, spec }, ours());
    expect(spec.template.metadata.labels).to.eql({ ...ours(), app: 'inner', tier: 'web' });
  });
});
