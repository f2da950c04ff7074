// Keeps secrets out of stored documents, records and messages.

const REDACTED = '[redacted]';
const SECRET_KEY = /(token|passw(or)?d|secret|credentials?|(api|access|private|secret)[-_]?key|authorization)$/i;
const PPROF_SECRET_KEYS = ['cert', 'key'];
/** Shorter values, such as "1" or "true", would blank out innocent text. */
const SHORTEST_SECRET = 6;

/** Text without the given secrets, and without the user and password of any URL in it. */
export const redactText = (text: string, secrets: string[] = []): string =>
  secrets
    .filter((secret) => secret.length >= SHORTEST_SECRET)
    .reduce((clean, secret) => clean.replaceAll(secret, REDACTED), text)
    .replace(/(:\/\/)[^\s/]{1,2000}@/g, '$1');

/** A copy of a config with nothing in it that is named like a secret, or is known to be one. */
export function redact(value: unknown, secrets: string[] = [], parentKey = ''): unknown {
  if (typeof value === 'string') return redactText(value, secrets);
  if (typeof value === 'bigint') return String(value);
  if (Array.isArray(value)) return value.map((item) => redact(item, secrets, parentKey));
  if (typeof value !== 'object' || value === null) return value;
  if ('toJSON' in value && typeof value.toJSON === 'function') return redact(value.toJSON(), secrets);
  return Object.fromEntries(
    Object.entries(value).map(([key, field]: [string, unknown]) => {
      const isSecret =
        SECRET_KEY.test(key) ||
        parentKey === 'headers' ||
        (parentKey === 'pprofTargets' && PPROF_SECRET_KEYS.includes(key));
      const isSet = field !== undefined && field !== '' && typeof field !== 'boolean';
      return [key, isSecret && isSet ? REDACTED : redact(field, secrets, key)];
    }),
  );
}
