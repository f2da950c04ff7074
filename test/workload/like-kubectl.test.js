import { isDeepStrictEqual } from 'node:util';
import { expect } from 'chai';
import fc from 'fast-check';
import { compileTemplate } from '#src/template/index.js';
import { ObjectTemplate } from '#src/workload/object-template.js';
import { parseObjects, toJson } from '#src/workload/object-yaml.js';
import { readYamlInGo } from '../template/oracle.js';
import { lines, TEXTS, values, words } from './yaml-texts.js';

const seed = Number(process.env.BURNER_TEST_SEED ?? 1);

/** Holds `cases` of `{text, read}` against Go, and gives the share of them that Go reads. */
async function expectAlike(cases) {
  const answers = await readYamlInGo(cases.map(({ text }) => text));
  const differences = cases.flatMap(({ text, read }, index) => {
    const { output, error } = answers[index];
    let ours;
    try {
      ours = toJson(read()[0] ?? null);
      if (
        error ||
        isDeepStrictEqual(
          JSON.parse(ours),
          JSON.parse(output, (_, value) => (value === 0 ? 0 : value)),
        )
      )
        return [];
    } catch (refusal) {
      if (error && !(refusal instanceof TypeError)) return [];
      ours = refusal.message;
    }
    return [`${JSON.stringify(text)}\n   ours: ${ours}\n   Go:   ${output}`];
  });
  const shortest = differences.sort((a, b) => a.length - b.length).slice(0, 15);
  expect(differences.length, shortest.join('\n')).to.equal(0);
  return answers.filter(({ error }) => !error).length / answers.length;
}

describe("the YAML of objects, beside kubectl's own library", () => {
  for (const [name, texts] of Object.entries(TEXTS))
    it(`is read alike in ${name}`, async () => {
      const cases = fc.sample(texts, { seed, numRuns: 5000 }).map((text) => ({ text, read: () => parseObjects(text) }));
      expect(await expectAlike(cases), 'share that Go reads').to.be.above(0.3);
    });

  it('is read alike from a template, whichever way it prints its values', async () => {
    const idioms = [
      '{{ .word }}',
      '{{ .word | quote }}',
      '{{ .word | squote }}',
      '{{ printf "%s %s" .word .word }}',
      '{{ .tree | toJson }}',
      '{{ .tree | toJson | quote }}',
      '{{ .tree | toYaml | nindent 4 }}',
      '{{ .word | nindent 2 }}',
      '{{ include "part" . | nindent 2 }}',
      '{{ range .list }}\n  - {{ . }}{{ end }}',
      '{{ range $i, $each := .list }}\n  k{{ $i }}: {{ quote $each }}{{ end }}',
      '{{ if .list }}{{ first .list }}{{ end }}',
    ];
    const sources = fc.tuple(lines, fc.array(fc.constantFrom(...idioms), { minLength: 3 })).map(([text, chosen]) => {
      let place = 0;
      return `{{ define "part" }}p: {{ .word }}{{ end }}${text.replaceAll('@', () => chosen[place++ % chosen.length])}`;
    });
    const data = fc.record({ word: words, tree: values, list: fc.array(words, { maxLength: 3 }) });
    const cases = fc
      .sample(fc.tuple(sources, fc.array(data, { minLength: 5, maxLength: 5 })), { seed, numRuns: 800 })
      .flatMap(([source, rounds]) => {
        const [plain, template] = [
          compileTemplate(source, { name: 't' }),
          new ObjectTemplate(source, 'job', { name: 't' }),
        ];
        return rounds.map((each) => ({ text: plain.render(each), read: () => template.documents(each) }));
      });
    expect(await expectAlike(cases), 'share that Go reads').to.be.above(0.15);
  });

  it('is what toYaml was given', async () => {
    const template = compileTemplate('{{ toYaml . }}\n', { name: 't' });
    const trees = fc.sample(fc.oneof(values, fc.dictionary(words, fc.oneof(words, values))), { seed, numRuns: 2000 });
    const answers = await readYamlInGo(trees.map((tree) => template.render(tree)));
    for (const [index, tree] of trees.entries())
      expect(JSON.parse(answers[index].output || 'null'), template.render(tree)).to.eql(
        JSON.parse(JSON.stringify(tree)),
      );
  });
});
