import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { eventually } from '../../dev/processes/eventually.js';
import { freePort } from '../../dev/processes/free-port.js';
import { start, temporaryDirectory } from '../../dev/processes/processes.js';
import { systemTool } from '../../dev/processes/system-tool.js';

/** A scrape job with one target, given as a URL. */
export function scrapeJob(name, url, more) {
  const { protocol, host } = new URL(url);
  return { job_name: name, scheme: protocol.slice(0, -1), static_configs: [{ targets: [host] }], ...more };
}

/** A real Prometheus on loopback, which scrapes itself and `jobs` every second. `context` is the mocha test or hook. */
export async function startPrometheus(context, { jobs = [], storage = 'data' } = {}) {
  const binary = systemTool(context, 'prometheus');
  const [directory, port] = [temporaryDirectory('prometheus'), await freePort()];
  const url = `http://127.0.0.1:${port}`;
  const config = { global: { scrape_interval: '1s' }, scrape_configs: [scrapeJob('prometheus', url), ...jobs] };
  writeFileSync(join(directory, 'config.yml'), JSON.stringify(config));
  const flags = [
    '--config.file=config.yml',
    `--storage.tsdb.path=${storage}`,
    `--web.listen-address=127.0.0.1:${port}`,
  ];
  const server = start(binary, flags, { cwd: directory });
  await eventually(async () => !server.running || (await fetch(`${url}/-/ready`)).ok);
  if (!server.running) throw new Error(`Prometheus did not start:\n${server.stderr}`);
  const query = async (promql, time = Date.now()) => {
    const parameters = new URLSearchParams({ query: promql, time: time / 1000 });
    const { data, error } = await (await fetch(`${url}/api/v1/query?${parameters}`)).json();
    if (error) throw new Error(`${promql}: ${error}`);
    return data.result;
  };
  /** Waits until every target has been scraped twice, so that rates exist. */
  const scraped = () =>
    eventually(async () => (await query('sum_over_time(up[1m]) >= 2')).length === config.scrape_configs.length);
  return { url, query, scraped, stop: () => server.stop('SIGKILL') };
}
