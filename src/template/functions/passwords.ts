import { createHmac, scryptSync } from 'node:crypto';
import { createRequire } from 'node:module';
import type * as Bcrypt from 'bcryptjs';
import { slowly } from '../budget.js';
import { byteLength, bytesOf } from '../bytes.js';
import { fn, int, text, type FunctionTable } from '../signature.js';

const BCRYPT_COST = 10;
const BCRYPT_MAX_BYTES = 72;

/** Like sprig, it returns its complaint as the result. */
function bcrypt(password: string): string {
  if (byteLength(password) > BCRYPT_MAX_BYTES)
    return `failed to encrypt string with bcrypt: bcrypt: password length exceeds ${BCRYPT_MAX_BYTES} bytes`;
  const { genSaltSync, hashSync } = createRequire(import.meta.url)('bcryptjs') as typeof Bcrypt;
  // Go labels the same algorithm 2a.
  return slowly(() => hashSync(password, genSaltSync(BCRYPT_COST).replace('$2b$', '$2a$')));
}

// The Master Password algorithm: the scope, the patterns and the alphabets are fixed by its specification.
const SCOPE = 'com.lyndir.masterpassword';
const LONG = [
  'Cvcv Cvcv Cvcv',
  'Cvcc Cvcv Cvcv',
  'Cvcv Cvcc Cvcv',
  'Cvcv Cvcv Cvcc',
  'Cvcc Cvcc Cvcv',
  'Cvcv Cvcc Cvcc',
  'Cvcc Cvcv Cvcc',
];
/** A digit and a sign follow each of the three syllables in turn. */
const withDigitAndSign = (syllables: string) =>
  [0, 1, 2].map((place) =>
    syllables
      .split(' ')
      .map((each, index) => (index === place ? `${each}no` : each))
      .join(''),
  );
const PATTERNS = new Map([
  ['maximum', ['anoxxxxxxxxxxxxxxxxx', 'axxxxxxxxxxxxxxxxxno']],
  ['long', LONG.flatMap(withDigitAndSign)],
  ['medium', ['CvcnoCvc', 'CvcCvcno']],
  ['short', ['Cvcn']],
  ['basic', ['aaanaaan', 'aannaaan', 'aaannaaa']],
  ['pin', ['nnnn']],
]);
const CONSONANTS = 'bcdfghjklmnpqrstvwxyz';
const LETTERS = `AEIOUaeiou${CONSONANTS.toUpperCase()}${CONSONANTS}`;
const ALPHABETS: Record<string, string> = {
  C: CONSONANTS.toUpperCase(),
  c: CONSONANTS,
  v: 'aeiou',
  a: LETTERS,
  n: '0123456789',
  o: "@&%?,=[]_:-+*$#!'^~;()/.",
  x: `${LETTERS}0123456789!@#$%^&*()`,
};

function uint32(value: number): Buffer {
  const bytes = Buffer.alloc(4);
  bytes.writeUInt32BE(value);
  return bytes;
}

const scoped = (name: string) => Buffer.concat([Buffer.from(SCOPE), uint32(byteLength(name)), bytesOf(name)]);

function derivePassword(counter: number, type: string, password: string, user: string, site: string): string {
  const patterns = PATTERNS.get(type);
  if (!patterns) return `cannot find password template ${type}`;
  const key = slowly(() => scryptSync(bytesOf(password), scoped(user), 64, { N: 32_768, r: 8, p: 2, maxmem: 2 ** 26 }));
  const seed = createHmac('sha256', key).update(scoped(site)).update(uint32(counter)).digest();
  const pick = (choices: string | string[], index: number) => choices[seed[index]! % choices.length]!;
  return pick(patterns, 0).replace(/./g, (symbol, index: number) => pick(ALPHABETS[symbol]!, index + 1));
}

export const passwordFunctions: FunctionTable = {
  bcrypt: fn([text], bcrypt),
  htpasswd: fn([text, text], (user, password) =>
    user.includes(':') ? `invalid username: ${user}` : `${user}:${bcrypt(password)}`,
  ),
  derivePassword: fn([int, text, text, text, text], derivePassword),
};
