import { expect } from 'chai';
import fc from 'fast-check';
import { load } from 'js-yaml';
import { compileTemplate } from '#src/template/index.js';
import { builtInNamed, Choice, withSettings } from '#src/workload/built-in/choice.js';
import { checkFit, place } from '#src/workload/built-in/sizing.js';

const choose = (name, parameters) => new Choice(builtInNamed(name, 'name'), parameters, (key) => `parameters.${key}`);
const nodesWith = (counts, capacity = 110) => counts.map((pods, index) => ({ name: `n${index}`, capacity, pods }));

describe('a built-in workload', () => {
  it('node-density brings every node to podsPerNode, whatever each holds already', () => {
    const counts = fc.array(fc.nat(12), { minLength: 1, maxLength: 8 });
    const fills = (before, podsPerNode) => {
      const nodes = nodesWith(before);
      const files = choose('node-density', { podsPerNode }).files(place(nodes, podsPerNode));
      const [{ jobIterations, objects }] = load(files['config.yml']).jobs;
      const template = compileTemplate(files['pod.yml'], { name: 'pod.yml' });
      for (let Iteration = 0; Iteration < jobIterations; Iteration++) {
        const [, name] = /values: \["(.*)"\]/.exec(template.render({ ...objects[0].inputVars, Iteration }));
        nodes.find((node) => node.name === name).pods++;
      }
      expect(nodes.map(({ pods }) => pods)).to.eql(before.map((pods) => Math.max(pods, podsPerNode)));
    };
    fc.assert(fc.property(counts, fc.integer({ min: 1, max: 12 }), fills), { seed: 1 });
  });

  it('is refused when it cannot fit, and not when it just does', () => {
    const check = (demand, nodes) => () => checkFit(demand, nodes, 'size');
    expect(check({ pods: 1 }, [])).to.throw('size does not fit the cluster: no node is Ready');
    expect(check({ pods: 11 }, nodesWith([100, 115]))).to.throw('room for 10 more');
    expect(check({ pods: 10 }, nodesWith([100, 115]))).to.not.throw();
    expect(check({ perNode: 111 }, nodesWith([0]))).to.throw('node n0 takes at most 110 pods');
    expect(check({ perNode: 5 }, nodesWith([5, 9]))).to.throw('at least 5 pods already');
    expect(check({ perNode: 110 }, nodesWith([109, 110]))).to.not.throw();
  });

  it('answers an unknown name or parameter with the nearest right one', () => {
    expect(() => choose('nodedensity', {})).to.throw('did you mean node-density?');
    expect(() => choose('node-density', { podPerNode: 1 })).to.throw(/parameters\.podPerNode.*podsPerNode/);
  });

  it('refuses a value of the wrong type, and a text that would change the config around it', () => {
    const bad = {
      pods: 'many',
      qps: 0,
      registry: 'a" }, x: "',
      nodeSelector: { a: '{{ 1 }}' },
      podReadyThreshold: 'x',
    };
    for (const [key, value] of Object.entries(bad))
      expect(() => choose('smoke', { [key]: value })).to.throw(`parameters.${key}`);
  });

  it("takes a BurnerJob's own settings, whose measurements replace those of the same name", () => {
    const own = { name: 'podLatency', clock: 'api' };
    const { global } = withSettings(choose('cluster-density', {}).files(), { global: { measurements: [own] } });
    expect(global.gc).to.equal(true);
    expect(global.measurements.filter(({ name }) => name === 'podLatency')).to.eql([own]);
    expect(global.measurements.map(({ name }) => name)).to.include('apiLatency');
  });
});
