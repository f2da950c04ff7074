import { readFileSync } from 'node:fs';
import { expect } from 'chai';
import { load } from 'js-yaml';
import { sharedCluster } from '../../dev/cluster/cluster.js';
import { eventually } from '../../dev/processes/eventually.js';
import { runnerNamespace, startOperator } from '../tools/operator.js';
import { output } from '../../dev/processes/processes.js';
import { systemTool } from '../../dev/processes/system-tool.js';

const NAMESPACE = 'gitops';
const read = (name) => load(readFileSync(new URL(`../../deploy/argocd/${name}`, import.meta.url), 'utf8'));
const scripts = read('argocd-cm.yaml').data;
const actions = load(scripts['resource.customizations.actions.burner-operator.io_BurnerJob']);

function luaValue(value) {
  if (typeof value === 'string') return `"${[...Buffer.from(value)].map((byte) => `\\${byte}`).join('')}"`;
  if (Array.isArray(value)) return `{${value.map(luaValue).join(',')}}`;
  if (value === null || typeof value !== 'object') return String(value ?? 'nil');
  const fields = Object.entries(value).map(([key, each]) => `[${luaValue(key)}]=${luaValue(each)}`);
  return `{${fields.join(',')}}`;
}

describe("Argo CD's Lua, on the objects of real runs", () => {
  let lua, cluster, operator;

  /** Runs a script in Lua 5.1, Argo CD's dialect, with no library at all. `pick` is an expression over `result`. */
  function evaluate(script, obj, pick) {
    const input = `local script = setfenv(assert(loadstring(${luaValue(script)})), { obj = ${luaValue(obj)}, ipairs = ipairs })
      debug.setmetatable("", nil)
      local result = script()
      io.write(tostring(${pick}))`;
    return output(lua, ['-'], { input });
  }
  const healthOf = (object) =>
    evaluate(
      scripts[`resource.customizations.health.burner-operator.io_${object.kind}`],
      object,
      'result.status .. ": " .. result.message',
    );
  const collectionOf = (kind) => `/apis/burner-operator.io/v1alpha1/namespaces/${NAMESPACE}/${kind.toLowerCase()}s`;
  const pathOf = ({ kind, metadata }) => `${collectionOf(kind)}/${metadata.name}`;
  const create = (object) => cluster.request('POST', collectionOf(object.kind), object);
  const resource = (kind, name, spec) => ({
    apiVersion: 'burner-operator.io/v1alpha1',
    kind,
    metadata: { name },
    spec,
  });
  const patch = (object, change) => cluster.request('PATCH', pathOf(object), change);
  const captured = (object, holds) =>
    eventually(async () => {
      const latest = await cluster.request('GET', pathOf(object));
      if (latest.status.observedGeneration === latest.metadata.generation && holds(latest.status)) return latest;
      throw new Error(`Not yet: ${JSON.stringify(latest.status)}`);
    });
  const has = (type, status) => (state) =>
    state.conditions.some((each) => each.type === type && each.status === status);

  before(async function () {
    lua = systemTool(this, 'lua5.1');
    cluster = await sharedCluster();
    await runnerNamespace(cluster, NAMESPACE);
    operator = await startOperator(cluster);
  });
  after(async () => {
    await cluster?.kubectl(['delete', 'burner', '--all', '-n', NAMESPACE]).finally(() => operator.stop());
  });

  it('follows the PostSync gate through suspension, a pass, the rerun action and a failure', async () => {
    const gate = read('post-sync-gate.yaml');
    gate.spec.suspend = true;
    expect(await healthOf(await create(gate))).to.equal('Progressing: Waiting for the operator');
    const suspended = await captured(gate, ({ phase }) => phase === 'Suspended');
    expect(await healthOf(suspended)).to.match(/^Suspended/);
    expect(await evaluate(actions['discovery.lua'], suspended, 'result.rerun.disabled')).to.equal('true');

    await patch(gate, { spec: { suspend: false } });
    expect(await healthOf(await captured(gate, ({ phase }) => phase === 'Running'))).to.match(/^Progressing/);
    const passed = await captured(gate, has('Finished', 'True'));
    expect(await healthOf(passed)).to.match(/^Healthy/);
    expect(await evaluate(actions['discovery.lua'], passed, 'result.rerun.disabled')).to.equal('false');

    const annotation = 'burner-operator.io/run';
    const run = await evaluate(
      actions.definitions[0]['action.lua'],
      passed,
      `result.metadata.annotations["${annotation}"]`,
    );
    const asked = await patch(gate, { metadata: { annotations: { [annotation]: run } } });
    expect(await healthOf(asked)).to.equal('Progressing: A new run has been asked for');
    const again = await captured(
      gate,
      (status) => status.uuid !== passed.status.uuid && has('Finished', 'True')(status),
    );
    expect(await healthOf(again)).to.match(/^Healthy/);

    const measurements = [
      { name: 'podLatency', thresholds: [{ conditionType: 'Ready', metric: 'P99', threshold: '1us' }] },
    ];
    expect(await healthOf(await patch(gate, { spec: { global: { measurements } } }))).to.match(/^Progressing/);
    expect(await healthOf(await captured(gate, has('Finished', 'True')))).to.match(/^Degraded: ThresholdExceeded: /);
  });

  it('shows a Measurement as healthy once armed, and as degraded on a breach', async () => {
    const thresholds = [{ conditionType: 'Ready', metric: 'P99', threshold: '100ms' }];
    const selector = { namespaces: [NAMESPACE] };
    const live = await create(resource('Measurement', 'live', { type: 'podLatency', thresholds, selector }));
    expect(await healthOf(live)).to.match(/^Progressing/);
    expect(await healthOf(await captured(live, has('Ready', 'True')))).to.match(/^Healthy/);
    await cluster.kubectl([
      'run',
      'slow',
      '-n',
      NAMESPACE,
      '--image=none',
      '--annotations=simulated.test/ready-after=2s',
    ]);
    expect(await healthOf(await captured(live, has('ThresholdsMet', 'False')))).to.match(
      /^Degraded: ThresholdExceeded/,
    );
    await patch(live, { spec: { serviceAccountName: 'default' } });
    expect(await healthOf(await captured(live, has('Stalled', 'True')))).to.match(/^Degraded: Forbidden/);
  });

  it('shows an EventSink as healthy once it listens, and as degraded without its Secret', async () => {
    const sink = await create(resource('EventSink', 'events', { port: 1 }));
    expect(await healthOf(sink)).to.match(/^Progressing/);
    expect(await healthOf(await captured(sink, has('Ready', 'True')))).to.match(/^Healthy/);
    const auth = { postTokenSecretRef: { name: 'missing', key: 'token' } };
    expect(await healthOf(await patch(sink, { spec: { auth } }))).to.match(/^Progressing/);
    expect(await healthOf(await captured(sink, has('Stalled', 'True')))).to.match(/^Degraded: InvalidSpec: .*missing/);
  });
});
