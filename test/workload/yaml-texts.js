import fc from 'fast-check';
import { stringify } from 'yaml';

// Generators of YAML texts, well-formed and nearly so, and of templates that print them.

/** Lines as templates have them. Each @ is a place where a value is printed. */
export const LINES = [
  'a: @',
  'b: x-@-@',
  'c: "@"',
  "d: '@'",
  'e: [@, @]',
  'f: { @: @ }',
  '@: 1',
  '"@": @',
  'g: |\n  @\n  @',
  'g: |+\n  @\n\n',
  'g: |2-\n   @\n  @',
  'h: >-\n  @\n\n  @',
  'h: >\n  @\n    @\n  @\n  @',
  'i: "\\@"',
  'j: "\\u00@"',
  'k: &n@ 1',
  'l: *n@',
  'm: &m {k: @ }\nn: {<<: *m, @: 2}',
  'm: &m\n  k: @\nn:\n  k: 2\n  <<: [*m, {j: @}]',
  'o: 1 # @',
  'p: !!str @',
  'q: |@\n  x',
  'r:\n- @\n- k: @\n  l: 2',
  'r:\n  - - @\n    - @\n  -\n    @',
  's: @\n  @',
  's:\n  @\n\n  @',
  't: 0@',
  'u: @@',
  'v: -@',
  'w:\n  x: "@\n@\n\n   @"',
  "w:\n  x: '@\n  @'",
  'w: "@\\\n  @"',
  'x:\n  y: [@,\n@, {\n@: @}\n]',
  'x: {"@":@, @}',
  'x: [@: @, ? @]',
  '? @\n: @',
  'y:@',
  'z:\n  @',
  'z:\t@\t',
  '@',
];

const WORDS = [
  ...'1 2 007 1e3 1.5 yes n null ~ a x41 a/b= -1 0x1f 1_0 " \' # [ ] { } , a,b *m &m << - ? : | > % ! \\ é 😀'.split(
    ' ',
  ),
  '',
  ' ',
  '\t',
  '\n',
  '\n  ',
  'a: b',
  'a b',
  'a #b',
  'a\nb',
  '- a',
  '"a b"',
  "'it''s'",
  '{"a":[1,"b"]}',
  '\n  k: v',
  'https://example.com/a?b=c#d',
];

export const words = fc.oneof(
  { weight: 4, arbitrary: fc.stringMatching(/^[a-d]{1,3}$/) },
  { weight: 3, arbitrary: fc.constantFrom(...WORDS) },
  fc.string({ maxLength: 4 }),
);

export const lines = fc
  .array(fc.constantFrom(...LINES), { minLength: 1, maxLength: 3 })
  .map((some) => `${some.join('\n')}\n`);

const filledLines = fc.tuple(lines, fc.array(words, { minLength: 12, maxLength: 12 })).map(([text, values]) => {
  let place = 0;
  return text.replaceAll('@', () => values[place++ % values.length]);
});

const { value } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 3 },
    fc.array(words, { maxLength: 6 }).map((some) => some.join(' ')),
    fc.integer(),
    fc.array(tie('value'), { maxLength: 3 }),
    fc.dictionary(fc.stringMatching(/^k[a-c ]{0,2}$/), tie('value'), { maxKeys: 3, noNullPrototype: true }),
  ),
}));
export const values = value;

const styles = fc.record({
  indent: fc.integer({ min: 1, max: 4 }),
  indentSeq: fc.boolean(),
  lineWidth: fc.constantFrom(0, 12),
  minContentWidth: fc.constant(0),
  collectionStyle: fc.constantFrom('block', 'block', 'flow'),
  defaultKeyType: fc.constantFrom('PLAIN', 'QUOTE_SINGLE'),
  defaultStringType: fc.constantFrom('PLAIN', 'QUOTE_SINGLE', 'QUOTE_DOUBLE', 'BLOCK_LITERAL', 'BLOCK_FOLDED'),
});
const written = fc
  .tuple(value, value, styles)
  .map(([a, b, style]) => stringify({ a, b }, { ...style, version: '1.1' }))
  // The writer may fold a line in the middle of a character.
  .filter((text) => text.isWellFormed());

/** A text with a slip: a character dropped, or a word put in. */
const slipped = (texts) =>
  fc.tuple(texts, fc.nat(), fc.nat(2), fc.constantFrom(...WORDS)).map(([text, place, dropped, word]) => {
    const characters = [...text];
    characters.splice(place % text.length, dropped, word);
    return `${characters.join('')}\n`;
  });

export const TEXTS = {
  'lines with values printed into them': filledLines,
  'documents in every style': written,
  'documents with a slip': slipped(fc.oneof(written, filledLines)),
};
