import { expect } from 'chai';
import fc from 'fast-check';
import { compileTemplate } from '#src/template/index.js';
import { DATA, FUNCTIONS, SYNTAX } from './cases.js';
import * as generated from './generators.js';
import { differences, goFunctionNames, renderBoth } from './oracle.js';

async function expectLikeGo(sources, options) {
  const results = await renderBoth(sources.map((source) => ({ source, data: DATA, ...options })));
  const found = differences(results);
  expect(found.length, found.slice(0, 25).join('\n')).to.equal(0);
  return results.filter(({ go }) => !go.error).length / results.length;
}

describe('templates, beside real Go with sprig', () => {
  for (const missingKey of ['error', 'zero', 'default'])
    it(`have Go's syntax with missingkey=${missingKey}`, () => expectLikeGo(SYNTAX, { missingKey }));

  it('give the same results from each function', () => expectLikeGo(FUNCTIONS, { files: { 'notes.txt': 'a\nb' } }));

  it('let library files define and override', async () => {
    const library = [{ name: 'lib.tpl', source: 'top {{ .n }}{{ define "a" }}library {{ . }}{{ end }}' }];
    const sources = ['{{ template "a" 1 }}', '{{ block "a" 2 }}own{{ end }}', '{{ template "lib.tpl" . }}'];
    expect(await expectLikeGo(sources, { library })).to.equal(1);
  });

  it("know every function of sprig's", async () => {
    const names = await goFunctionNames();
    expect(names.length).to.be.above(200);
    for (const name of names) compileTemplate(`{{ ${name} }}`, { name: 'names' });
  });

  it('derive the same passwords', async () => {
    const types = ['maximum', 'long', 'medium', 'short', 'basic', 'pin', 'none'];
    const calls = [...types.map((type) => `1 "${type}"`), ...[2, 3, 4, 5].map((counter) => `${counter} "long"`)];
    expect(await expectLikeGo(calls.map((call) => `{{ derivePassword ${call} "pä" "me" "example.com" }}`))).to.equal(1);
  });

  it("make keys and certificates that Go's x509 reads and signs with", async () => {
    const sources = ['ecdsa', 'ed25519'].map((type) => `{{ $ca := genCAWithKey "ca" 1 (genPrivateKey "${type}") }}`);
    sources.push('{{ $ca := genCA "ca" 1 }}');
    const made = sources.map((source) =>
      compileTemplate(`${source}"{{ b64enc $ca.Cert }}" "{{ b64enc $ca.Key }}"`, { name: 't' }).render({}),
    );
    const signing = made.map(
      (pair) =>
        `{{ (genSignedCertWithKey "a" nil nil 1 (buildCustomCert ${pair}) (genPrivateKey "ecdsa")).Cert | trunc 27 }}`,
    );
    expect(await expectLikeGo(signing)).to.equal(1);
  });

  for (const [name, arbitrary] of Object.entries(generated))
    it(`agree on generated ${name}`, async () => {
      const seed = Number(process.env.BURNER_TEST_SEED ?? 1);
      const sources = fc.sample(arbitrary, { seed, numRuns: 2000 });
      expect(await expectLikeGo(sources, { missingKey: 'zero' }), 'share that renders').to.be.above(0.5);
    });
});
