import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, renameSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseDocument, visit } from 'yaml';
import { compileTemplate, goFloat, TemplateError } from '#src/template/index.js';
import { output } from '../../dev/processes/processes.js';
import { CACHE } from '../../dev/programs/cache.js';
import { goCommand } from '../../dev/programs/go-build.js';

const SOURCE = fileURLToPath(new URL('../tools/template-oracle', import.meta.url));

async function build() {
  const hash = createHash('sha256');
  for (const name of ['main.go', 'go.mod']) hash.update(readFileSync(join(SOURCE, name)));
  const binary = join(CACHE, `template-oracle-${hash.digest('hex').slice(0, 12)}`);
  if (existsSync(binary)) return binary;
  mkdirSync(dirname(binary), { recursive: true });
  const unfinished = `${binary}.${process.pid}.partial`;
  await output(await goCommand(), ['build', '-buildvcs=false', '-o', unfinished, '.'], {
    cwd: SOURCE,
    env: { CGO_ENABLED: '0' },
  });
  renameSync(unfinished, binary);
  return binary;
}

const ORACLE = await build();
const ENV = { ORACLE_WORD: 'hello' };

export const goFunctionNames = async () => JSON.parse(await output(ORACLE, ['functions']));

/** `{output}` with the JSON that kubectl's YAML library makes of each text, or `{error}`. */
export const readYamlInGo = async (texts) =>
  JSON.parse(await output(ORACLE, ['yaml'], { input: JSON.stringify(texts) }));

/** YAML as Go reads it: 1.0 stays a float, and a large integer stays exact. */
function dataOf(yaml) {
  const document = parseDocument(yaml, { intAsBigInt: true });
  visit(document, {
    Scalar(_key, node) {
      if (typeof node.value === 'number') node.value = goFloat(node.value);
      else if (typeof node.value === 'bigint' && Number.isSafeInteger(Number(node.value)))
        node.value = Number(node.value);
    },
  });
  return document.toJS();
}

function renderHere({ source, data, missingKey, library, files = {} }) {
  try {
    const host = { env: ENV, readFile: (path) => files[path] };
    const template = compileTemplate(source, { name: 'case', missingKey, library, host });
    return { output: template.render(dataOf(data)) };
  } catch (error) {
    if (!(error instanceof TemplateError)) throw error;
    return { error: error.message };
  }
}

/** Renders each case here and with Go: `{source, data (YAML), missingKey, library, files}` -> `{source, ours, go}`. */
export async function renderBoth(given) {
  const cases = given.map((one) => ({ data: '{}', missingKey: 'error', ...one }));
  const answers = JSON.parse(await output(ORACLE, [], { input: JSON.stringify(cases), env: ENV }));
  return cases.map((one, index) => ({ source: one.source, ours: renderHere(one), go: answers[index] }));
}

/** Two errors count as the same, whatever their wording. */
export const differences = (results) =>
  results
    .filter(({ ours, go }) => (go.error ? !ours.error : ours.output !== go.output))
    .map(({ source, ours, go }) => `${source}\n   ours: ${JSON.stringify(ours)}\n   Go:   ${JSON.stringify(go)}`);
