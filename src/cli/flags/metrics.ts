import { InvalidArgumentError, Option, type Command } from 'commander';
import { Failure } from '../../api/failure.js';
import type { IndexerConfig, MetricsEndpoint } from '../../api/metrics-endpoint.js';
import type { JobWindow } from '../../results/prometheus/job-window.js';
import { durationOfAtLeast } from './parsers.js';

// The flags that index, check-alerts and import share, named as kube-burner names them.

type Headers = Record<string, string>;

export interface PrometheusFlags {
  prometheusUrl?: string;
  token?: string;
  username?: string;
  password?: string;
  prometheusHeader?: Headers;
  skipTlsVerify: boolean;
  step: string;
  start?: Date;
  end?: Date;
  uuid?: string;
}

export interface IndexerFlags {
  esServer?: string;
  esIndex?: string;
  esHeader?: Headers;
  metricsDirectory?: string;
}

const HOUR_MS = 3_600_000;

function instant(text: string): Date {
  const date = /^\d{1,11}$/.test(text)
    ? new Date(Number(text) * 1000)
    : new Date(/^\d{4}-\d\d-\d\dT/.test(text) ? text : NaN);
  if (Number.isNaN(date.getTime()))
    throw new InvalidArgumentError('It must be seconds since 1970, or like 2026-01-31T12:00:00Z.');
  return date;
}

/** `Name: value`. A bad name is refused later, where the message does not quote the value. */
function addHeader(text: string, earlier: Headers = {}): Headers {
  const [name = '', ...value] = text.split(':');
  return { ...earlier, [name]: value.join(':') };
}

export function boolean(text: string): boolean {
  if (/^(1|0|t|f|true|false)$/i.test(text)) return /^[1t]/i.test(text);
  throw new InvalidArgumentError('It must be true or false.');
}

export const withPrometheusFlags = (command: Command): Command =>
  command
    .option('-u, --prometheus-url <url>', 'the Prometheus server')
    .option('-t, --token <token>', 'bearer token for Prometheus')
    .option('--username <name>', 'user for basic authentication')
    .option('-p, --password <password>', 'password for basic authentication')
    .option('--prometheus-header <header>', 'such as "X-Scope-OrgID: team"; repeatable', addHeader)
    .addOption(
      new Option('--skip-tls-verify [boolean]', 'accept any certificate from Prometheus')
        .argParser(boolean)
        .preset('true')
        .default(true),
    )
    .option('-s, --step <duration>', 'distance between samples', durationOfAtLeast('1ms'), '30s')
    .option('--start <time>', 'seconds since 1970, or an RFC 3339 time (default: an hour ago)', instant)
    .option('--end <time>', 'likewise (default: now)', instant)
    .option('--uuid <uuid>', 'identity in the documents (default: a new one)');

export const withIndexerFlags = (command: Command, directoryHelp: string): Command =>
  command
    .option('--es-server <url>', 'store in this Elasticsearch or OpenSearch; the URL may hold user:password@')
    .option('--es-index <name>', 'index for --es-server')
    .option('--es-header <header>', 'such as "Authorization: ApiKey KEY"; repeatable', addHeader)
    .option('--metrics-directory <directory>', directoryHelp);

export function prometheusOf(flags: PrometheusFlags): MetricsEndpoint {
  const { prometheusUrl: endpoint, token, username, password, step, skipTlsVerify: skipTLSVerify } = flags;
  if (!endpoint) throw new Failure('InvalidSpec', '--prometheus-url is required');
  return { endpoint, token, username, password, step, skipTLSVerify, headers: flags.prometheusHeader };
}

export function windowOf(
  { start = new Date(Date.now() - HOUR_MS), end = new Date() }: PrometheusFlags,
  name: string,
): JobWindow {
  if (start > end)
    throw new Failure('InvalidSpec', `--start (${start.toISOString()}) is after --end (${end.toISOString()})`);
  return { name, start, end };
}

/** The server that the flags name, or else `otherwise`. */
export function indexerOf(
  { esServer, esIndex, esHeader: headers, metricsDirectory }: IndexerFlags,
  otherwise: IndexerConfig['type'],
): IndexerConfig {
  if (!esServer !== !esIndex) throw new Failure('InvalidSpec', '--es-server and --es-index go together');
  return esServer
    ? { type: 'elastic', esServers: [esServer], defaultIndex: esIndex, headers, metricsDirectory }
    : { type: otherwise, metricsDirectory };
}
