import { redactText } from '../../../results/redact.js';

/** Fields that quote templates, servers or hooks. The rest are names and figures, which a resumed run must find intact. */
const QUOTING = new Set(['message', 'description', 'activity', 'warnings', 'rejections', 'unchecked', 'line', 'log']);

/** A copy in which no message shows one of `secrets`. */
export function withoutSecrets<T>(value: T, secrets: string[]): T {
  if (secrets.length === 0) return value;
  // A Secret's template holds them in base64, and the API server may quote that.
  const forms = secrets.flatMap((secret) => [secret, Buffer.from(secret).toString('base64')]);
  const clean = (text: unknown) => (typeof text === 'string' ? redactText(text, forms) : text);
  const replacer = (key: string, field: unknown) => {
    if (!QUOTING.has(key)) return field;
    return Array.isArray(field) ? field.map(clean) : clean(field);
  };
  return JSON.parse(JSON.stringify(value, replacer)) as T;
}
