import { expect } from 'chai';
import fc from 'fast-check';
import { stringify } from 'yaml';
import { ObjectTemplate } from '#src/workload/object-template.js';
import { parseObjects, toJson } from '#src/workload/object-yaml.js';
import { stamp } from '#src/workload/stamp.js';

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

  it('lets a quoted value or brackets go on at any indentation', () => {
    const text = `a:\n  b: '[1,\n2]'\n  c: "x\n\n y"\n  d: [1,\n2,\n]\n`;
    expect(parseObjects(text)).to.eql([{ a: { b: '[1, 2]', c: 'x\ny', d: [1, 2] } }]);
  });

  it('also takes what only YAML 1.2 allows, and JSON objects in a row', () => {
    expect(parseObjects('a: [http://b?c, ::1]\nb:\n-\tc\nd: &e.f 1\ng: *e.f\nh: {i:[1]}')).to.eql([
      { a: ['http://b?c', '::1'], b: ['c'], d: 1, g: 1, h: { i: [1] } },
    ]);
    expect(parseObjects('{\n\t"a": 1\n}\n{"a":2}')).to.eql([{ a: 1 }, { a: 2 }]);
    expect(parseObjects('%YAML 1.1\n--- # one\na: 1\n...\n---\n---\nb: |\n  c\n---')).to.eql([{ a: 1 }, { b: 'c\n' }]);
  });

  it('gives each alias a copy of its own', () => {
    const [{ a, b }] = parseObjects('a: &a {c: [1]}\nb: *a');
    expect(a.c).to.eql(b.c).and.not.equal(b.c);
  });

  it('names the line and the cause of a mistake, and what was pasted', () => {
    const mistakes = {
      'a: 1\nb: c: d': /:2: .*needs quotes/,
      'a:\n\tb: 1': /:2: .*a tab/,
      'a:\n    b: 1\n  c: 2': /:3: .*indentation/,
      '  a: 1\nb: 2': /:2: .*indentation/,
      'a: "b\nc: "d"': /:1: .*quote/,
      'a: 1\nb: "c\n---\nd: 1"': /:2: .*never closed/,
      'a: 1\nb:2': /:2: .*space after the colon/,
      'a: "\\d"': /:1: .*\\d is no escape/,
      'a: &a [*a]': /:1: .*its own anchor/,
      '```yaml\na: 1\n```': /:1: a Markdown fence/,
      'a: 1\n```': /:2: a Markdown fence/,
      'a:\n\u00a0\u00a0b: 1': /:2: .*no-break space \(U\+00A0\)/,
      'a:\u00a01\nb: 2': /:1: .*no-break space/,
      'a:\n  b:\u00a01': /:2: .*no-break space/,
      'a:\n  -\u00a0b': /:2: .*no-break space/,
      'a: 1\n\u200bb: 2': /:2: .*invisible character \(U\+200B\)/,
      'a: {{\u00a0.b }}': /:1: .*no-break space/,
      'a: {{ print “b” }}': /:1: .*curly quote/,
      '<!DOCTYPE html>\n<html>\n<title>a: b</title>': /:1: this is a web page/,
      'a: 1\n<<<<<<< HEAD\nb: 1\n=======': /:2: a merge conflict/,
      '// note\n{"a": 1}': /:1: a comment starts with #/,
      'a: |\n  <html>\n  </html>\nb: 1\nc: d: e': /:5: .*needs quotes/,
      'a: “b: c”': /:1: .*curly quote/,
    };
    for (const [text, message] of Object.entries(mistakes))
      expect(() => new ObjectTemplate(text, 'a', { name: 't' }).documents({}), text).to.throw(message);
    expect(parseObjects('a: 10\u00a0km')).to.eql([{ a: '10\u00a0km' }]);
  });

  it('stands for its items if it is a list, as kubectl or the API server saves one', () => {
    const objects = (text) => new ObjectTemplate(text, 'a', { name: 't' }).objects({});
    const pod = (name) => ({ apiVersion: 'v1', kind: 'Pod', metadata: { name } });
    const saved = { ...pod('a'), metadata: { name: 'a', resourceVersion: '7' } };
    const pods = { apiVersion: 'v1', kind: 'PodList', items: [{ metadata: { name: 'b' } }] };
    expect(objects(JSON.stringify({ kind: 'List', items: [saved, pods] }))).to.eql([pod('a'), pod('b')]);
    expect(objects('kind: List\nitems:')).to.eql([]);
    expect(() => objects('kind: List\nitems: [{kind: Pod}]')).to.throw('document 1, item 1: apiVersion is missing');
    expect(objects('apiVersion: a/v1\nkind: AllowList\nmetadata: {name: a}')).to.have.length(1);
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
    expect(() => template.objects({})).to.throw(/^job second: t.yml:6: not valid YAML/);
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
