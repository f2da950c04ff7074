import { expect } from 'chai';
import fc from 'fast-check';
import { compileTemplate, goFloat, TemplateError } from '#src/template/index.js';

const compile = (source, options) => compileTemplate(source, { name: 'pod.yml', missingKey: 'error', ...options });
const render = (source, data = {}, options) => compile(source, options).render(data);

describe('rendering a template', () => {
  it('names file and line in errors', () => {
    expect(() => render('a\n{{ 1 -}}\n\n{{ .x }}')).to.throw(TemplateError, 'pod.yml:4: map has no entry for key "x"');
    expect(() => compile('\n{{ uper 1 }}')).to.throw(TemplateError, 'pod.yml:2: function "uper" not defined');
    expect(() => compile('\n{{ if 1 }}\n\n')).to.throw(TemplateError, 'pod.yml:2: this {{if}} has no {{end}}');
    const library = [{ name: 'lib.tpl', source: '{{ define "a" }}\n\n{{ div 1 0 }}{{ end }}' }];
    expect(() => render('{{ template "a" }}', {}, { library })).to.throw('lib.tpl:3: error calling div');
  });

  it('tells ints from floats in its data', () => {
    const data = { int: 2e6, float: goFloat(2e6), big: 2n ** 60n };
    expect(render('{{ .int }} {{ .float }} {{ add .big 1 }}', data)).to.equal('2000000 2e+06 1152921504606846977');
  });

  it('takes an int64 where Go insists on an int', () => {
    expect(render('{{ until (add 1 2) }}')).to.equal('[0 1 2]');
  });

  it('sees only what the host offers', () => {
    expect(process.env.PATH).to.be.ok;
    expect(render('[{{ env "PATH" }}{{ expandenv "$PATH" }}{{ env "constructor" }}]')).to.equal('[]');
    expect(() => render('{{ ReadFile "package.json" }}')).to.throw('cannot be read');
    expect(() => render('{{ getHostByName "localhost" }}')).to.throw('DNS cannot be asked');
  });

  it('keeps changes to its data out of the next render', () => {
    const template = compile('{{ .m.count }}{{ $_ := set .m "count" 2 }}{{ .m.count }}');
    const data = { m: { count: 1 } };
    expect([template.render(data), template.render(data), data]).to.deep.equal(['12', '12', { m: { count: 1 } }]);
  });

  it('repeats its random results for one seed, and only then', () => {
    const source =
      '{{ randAlphaNum 20 }} {{ randInt 0 1000000 }} {{ uuidv4 }} {{ shuffle "abcdef" }} {{ randBytes 9 }}';
    const seeded = (seed) => render(source, {}, { host: { seed } });
    expect(seeded('a')).to.equal(seeded('a')).and.not.equal(seeded('b'));
    expect(render(source)).not.to.equal(render(source));
  });

  it('maps a line of output to the line that made it', () => {
    const library = [{ name: 'lib.tpl', source: '\n\n\n\n\n\n\n\n\n{{ define "a" }}p\nq{{ end }}' }];
    const source = 'a\n{{- range 2 }}\nb\n{{- end }}\n{{ "x\\ny" }}\n{{ template "a" }}\nz';
    const template = compile(source, { library });
    expect([1, 2, 3, 4, 5, 6, 7, 8].map((line) => template.lineOf({}, line))).to.deep.equal([1, 3, 3, 5, 5, 6, 6, 7]);
  });

  it('answers any source with text or a TemplateError', () => {
    const unit = fc.constantFrom(...'{{ }} - ( ) | . $ := , " ` \' /* */ if else end range 1 .a nil x'.split(' '), ' ');
    const settles = (source) => {
      try {
        expect(render(source, { a: [1] })).to.be.a('string');
      } catch (error) {
        expect(error).to.be.instanceOf(TemplateError);
        expect(error.message).not.to.match(/undefined \(|not a function/);
      }
    };
    fc.assert(
      fc.property(
        fc.string({ unit, maxLength: 14 }).map((inner) => `{{${inner}}}`),
        settles,
      ),
      { seed: 1, numRuns: 5000 },
    );
  });
});

describe('a runaway template', () => {
  const doubling = (step, start = '"xx"') => `{{ $v := ${start} }}{{ range 99 }}{{ $v = ${step} }}{{ end }}`;
  const runaways = {
    'a loop without end': ['{{ range 9000000000000 }}{{ end }}', 'took over'],
    'nested loops': ['{{ $l := until 99999 }}{{ range $l }}{{ range $l }}{{ end }}{{ end }}', 'took over'],
    recursion: ['{{ define "a" }}{{ template "a" }}{{ end }}{{ template "a" }}', 'maximum template depth'],
    'branching recursion': [
      '{{ define "a" }}{{ if . }}{{ template "a" sub . 1 }}{{ template "a" sub . 1 }}{{ end }}{{ end }}{{ template "a" 99 }}',
      'took over',
    ],
    'endless output': [`{{ range 9000000000 }}${'x'.repeat(1000)}{{ end }}`, 'over the limit'],
    until: ['{{ until 2000000000 }}', 'over the limit'],
    repeat: ['{{ repeat 2000000000 "x" }}', 'over the limit'],
    randAlpha: ['{{ randAlpha 2000000000 }}', 'over the limit'],
    indent: ['{{ repeat 100000 "\\n" | indent 100000 }}', 'over the limit'],
    padding: ['{{ printf (repeat 5000 "%999999[1]d") 1 }}', /over the limit|took over/],
    'a doubling string': [doubling('print $v $v'), 'over the limit'],
    'a doubling list': [doubling('concat $v $v', 'list 1'), 'over the limit'],
    'a doubling tree': [`${doubling('list $v $v')}{{ toJson $v }}`, /over the limit|took over/],
    'a map that holds itself': ['{{ $d := dict }}{{ set $d "d" $d }}', /call stack|took over/],
    'many large strings': [
      '{{ $l := list }}{{ range 999 }}{{ $l = append $l (repeat 9000000 "x" | upper) }}{{ end }}',
      'took over',
    ],
    'a slow regex': ['{{ regexFindAll "(a{1,999})*b|a" (repeat 900000 "a") -1 | len }}', 'took over'],
  };
  for (const [name, [source, complaint]] of Object.entries(runaways))
    it(`is stopped: ${name}`, () => {
      expect(() => render(source, {}, { limits: { maxMillis: 700 } })).to.throw(TemplateError, complaint);
    });

  it('cannot make a regex backtrack', () => {
    expect(render('{{ regexMatch "^(a+)+$" (print (repeat 100 "a") "b") }}')).to.equal('false');
  });

  it('cannot make a search quadratic', () => {
    const source = '{{ $half := repeat 1000000 "a" }}{{ repeat 8000000 "a" | contains (print $half "b" $half) }}';
    expect(render(source, {}, { limits: { maxMillis: 60_000 } })).to.equal('false');
  });

  it('cannot overflow the stack by nesting', () => {
    expect(() => render(`{{ ${'('.repeat(50_000)}1${')'.repeat(50_000)} }}`)).to.throw(
      TemplateError,
      'nested too deeply',
    );
  });
});
