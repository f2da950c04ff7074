import { slowly } from '../budget.js';
import { rewrite } from '../bytes.js';
import { fail } from '../error.js';
import { fn, text, type Host, type TemplateFunction } from '../signature.js';

const VARIABLE = /\$(?:\{[^}]{0,500}\}|\{|[*#$@!?\d-]|\w+)/g;

const variable = ({ env = {} }: Host, name: string): string => (Object.hasOwn(env, name) ? env[name]! : '');

function addressOf({ lookUpHost }: Host, name: string): string {
  if (!lookUpHost) fail('DNS cannot be asked from here; pass the address in as a variable');
  const addresses = slowly(() => lookUpHost(name));
  return addresses[Math.floor(Math.random() * addresses.length)] ?? fail(`${name} has no address`);
}

/** The functions that look outside the template. They see only what the host offers. */
export const hostFunctions = new Map<string, (host: Host) => TemplateFunction>([
  ['env', (host) => fn([text], (name) => variable(host, name))],
  [
    'expandenv',
    (host) =>
      fn([text], (subject) => rewrite(subject, VARIABLE, (match) => variable(host, match.replace(/^\$\{?|\}$/g, '')))),
  ],
  ['getHostByName', (host) => fn([text], (name) => addressOf(host, name))],
  ['ReadFile', (host) => fn([text], (path) => host.readFile?.(path) ?? fail(`${path} cannot be read from here`))],
]);
