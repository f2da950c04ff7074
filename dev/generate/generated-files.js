import { stringify } from 'yaml';
import { customResourceDefinition } from '#src/api/crd.js';
import { kinds } from '#src/api/kinds.js';

const NOTICE = 'Generated from src/api by `npm run generate`. Do not edit.';

function typeOf(schema) {
  if (schema.enum) return schema.enum.map((value) => `\`${value}\``).join(', ');
  if (schema['x-kubernetes-int-or-string']) return schema.pattern.includes('Gi') ? 'quantity' : 'duration';
  if (schema.type === 'array') return `list of ${schema.items.enum ? typeOf(schema.items) : `${schema.items.type}s`}`;
  return schema.additionalProperties ? 'map' : schema.type;
}

const asCell = (text) => text.replaceAll('|', '\\|').replaceAll('<', '&lt;');

/** One row per field. A shape that has been listed already is referred to, not repeated. */
function* rows(schema, path, listed) {
  for (const [name, field] of Object.entries(schema.properties ?? {})) {
    const shape = field.items ?? field;
    const here = `${path}.${name}${field.items?.properties ? '[]' : ''}`;
    const fingerprint = Object.keys(shape.properties ?? {}).length > 2 && JSON.stringify(shape.properties);
    const twin = listed.get(fingerprint);
    const notes = [schema.required?.includes(name) && 'Required.', twin && `Fields as in \`${twin}\`.`];
    yield `| \`${here}\` | ${typeOf(field)} | ${[asCell(field.description), ...notes].filter(Boolean).join(' ')} |`;
    if (twin) continue;
    if (fingerprint) listed.set(fingerprint, here);
    yield* rows(shape, here, listed);
  }
}

function reference({ kind, description, spec, status }) {
  const table = [...rows({ properties: { spec, status } }, '', new Map())].map((row) => row.replaceAll('`.s', '`s'));
  return [`## ${kind}`, '', description, '', '| Field | Type | Meaning |', '|---|---|---|', ...table, ''].join('\n');
}

/** Text by path, of every file that is generated from the schemas. */
export function generatedFiles() {
  const yaml = (value) =>
    `# ${NOTICE}\n${stringify(value, { lineWidth: 120, aliasDuplicateObjects: false, version: '1.1' })}`;
  const files = Object.fromEntries(
    kinds.map((kind) => [`crds/${kind.plural}.yaml`, yaml(customResourceDefinition(kind))]),
  );
  // Helm installs only the CRDs that lie inside the chart.
  for (const [path, text] of Object.entries(files)) files[`charts/burner-operator/${path}`] = text;
  files['docs/fields.md'] = ['# Field reference', '', `<!-- ${NOTICE} -->`, '', ...kinds.map(reference)].join('\n');
  return files;
}
