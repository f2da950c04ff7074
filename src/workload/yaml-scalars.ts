// What an unquoted scalar means to Go's YAML libraries, which kube-burner and Kubernetes read with.

const NULL = /^(~|null|Null|NULL|)$/;
const NUMERIC = /^[-+.\d][-+.\w]*$/;
const SMALL_DECIMAL = /^(?:0|[1-9]\d{0,14})$/;
const INTEGER = /^([-+]?)(0[xX][\da-fA-F]+|0[oO][0-7]+|0[bB][01]+|0[0-7]*|[1-9]\d*)$/;
const FLOAT = /^[-+]?(\.\d+|\d+(\.\d*)?)([eE][-+]?\d+)?$/;

const spellings = (words: string[], value: boolean) =>
  words.flatMap((word) =>
    [word, word.toUpperCase(), word[0]!.toUpperCase() + word.slice(1)].map((each) => [each, value] as const),
  );

const BOOLEANS = new Map([...spellings(['true'], true), ...spellings(['false'], false)]);
export const YAML_1_1_BOOLEANS = new Map([
  ...BOOLEANS,
  ...spellings(['y', 'yes', 'on'], true),
  ...spellings(['n', 'no', 'off'], false),
]);

export type Scalar = string | number | bigint | boolean | null;

/** A bigint only where a number would lose digits. */
export function numberIn(text: string): number | bigint | undefined {
  if (!NUMERIC.test(text)) return undefined;
  if (SMALL_DECIMAL.test(text)) return Number(text);
  const digits = text.replaceAll('_', '');
  const [, sign, magnitude] = INTEGER.exec(digits) ?? [];
  if (magnitude !== undefined) {
    const whole = BigInt(magnitude.replace(/^0(?=[0-7])/, '0o')) * (sign === '-' ? -1n : 1n);
    if (Number.isSafeInteger(Number(whole))) return Number(whole);
    if (whole >= -(2n ** 63n) && whole < 2n ** 64n) return whole;
  }
  return FLOAT.test(digits) && Number.isFinite(Number(digits)) ? Number(digits) : undefined;
}

/** In a config, `yes` is a boolean only where a boolean is expected. */
export const configScalar = (text: string): Scalar =>
  NULL.test(text) ? null : (BOOLEANS.get(text) ?? numberIn(text) ?? text);

const LAST_DIGIT = '9'.charCodeAt(0);
const MAY_BE_WORD = new Set([...YAML_1_1_BOOLEANS.keys(), 'null', '~'].map((word) => word.charCodeAt(0)));

/** This runs for each key and value of each object, so the first character and the length sort out most of them. */
export function objectScalar(text: string): Scalar {
  if (text === '') return null;
  const first = text.charCodeAt(0);
  if (first <= LAST_DIGIT) return numberIn(text) ?? text;
  if (text.length > 'false'.length || !MAY_BE_WORD.has(first)) return text;
  return YAML_1_1_BOOLEANS.get(text) ?? (NULL.test(text) ? null : text);
}
