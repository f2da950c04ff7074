import { mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { eventually } from '../../dev/processes/eventually.js';
import { freePort } from '../../dev/processes/free-port.js';
import { output, start, temporaryDirectory } from '../../dev/processes/processes.js';
import { systemTool } from '../../dev/processes/system-tool.js';

const source = (name) => fileURLToPath(new URL(`opensearch/${name}`, import.meta.url));

/** A real OpenSearch on loopback. Maven fetches it the first time. `context` is the mocha hook that needs it. */
export async function startOpenSearch(context) {
  const [maven] = [systemTool(context, 'mvn', 'maven'), systemTool(context, 'javac', 'default-jdk-headless')];
  context.timeout(600_000);
  const home = temporaryDirectory('opensearch');
  const classPathFile = join(home, 'classpath');
  const goal = 'org.apache.maven.plugins:maven-dependency-plugin:3.8.1:build-classpath';
  await output(maven, ['-B', '-q', '-f', source('pom.xml'), goal, `-Dmdep.outputFile=${classPathFile}`]);
  mkdirSync(join(home, 'config'));
  const port = await freePort();
  const flags = ['-Xmx512m', '-XX:TieredStopAtLevel=1', '-cp', readFileSync(classPathFile, 'utf8')];
  const node = start('java', [...flags, source('SingleNode.java'), home, String(port)]);
  const url = `http://127.0.0.1:${port}`;
  const call = async (path, body) => {
    const posted = body && {
      method: 'POST',
      body: JSON.stringify(body),
      headers: { 'content-type': 'application/json' },
    };
    return (await fetch(url + path, posted)).json();
  };
  await eventually(async () => !node.running || (await call('/_cluster/health')).status === 'green', {
    timeout: 180_000,
  });
  if (!node.running) throw new Error(`OpenSearch did not start:\n${node.stderr}${node.stdout}`);
  return {
    url,
    stop: () => node.stop('SIGKILL'),
    /** A search that sees everything stored so far. */
    async search(index, request = {}) {
      await call(`/${index}/_refresh`);
      const { hits, aggregations, error } = await call(`/${index}/_search`, {
        size: 1000,
        track_total_hits: true,
        ...request,
      });
      if (error) throw new Error(JSON.stringify(error));
      return { total: hits.total.value, documents: hits.hits.map((hit) => hit._source), aggregations };
    },
  };
}
