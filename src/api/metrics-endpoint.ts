import type { Static } from 'typebox';
import {
  choice,
  duration,
  flag,
  list,
  object,
  optional,
  secretKeyReference,
  text,
  textList,
  textMap,
} from './schema.js';

export const INDEXER_TYPES = ['local', 'elastic', 'opensearch', 'tsdb'] as const;

const credentialFields = {
  token: optional(text('Bearer token. It wins over username and password. In a BurnerJob, prefer tokenSecretRef.')),
  tokenSecretRef: optional(secretKeyReference('Where the bearer token is kept. Read again when it is refused.')),
  tokenFile: optional(text('File that holds the bearer token. Read again when it is refused.')),
  username: optional(text('User for basic authentication.')),
  password: optional(text('Password for basic authentication. In a BurnerJob, prefer passwordSecretRef.')),
  passwordSecretRef: optional(secretKeyReference('Where the password is kept.')),
  headers: optional(textMap('Further HTTP headers, such as X-Scope-OrgID. For a secret value, use headersFrom.')),
  headersFrom: optional(
    list(
      'HTTP headers whose values are kept in Secrets. Read again when they are refused.',
      object('One header.', {
        name: text('Name of the header.', { minLength: 1 }),
        prefix: optional(text('Text before the value, such as "ApiKey ".')),
        secretRef: secretKeyReference('Where the value is kept.'),
      }),
      { maxItems: 16 },
    ),
  ),
};

const indexerSchema = object("Where this endpoint's documents, and those of the measurements, are stored.", {
  type: optional(choice('JSON files, Elasticsearch, OpenSearch, or Prometheus blocks.', INDEXER_TYPES)),
  esServers: optional(textList('URLs of the Elasticsearch or OpenSearch nodes; the next is tried when one fails.')),
  defaultIndex: optional(text('Index to write to, in lower case. It is created if need be.')),
  insecureSkipVerify: optional(flag('Accept any TLS certificate from esServers.')),
  ...credentialFields,
  metricsDirectory: optional(
    text(
      'Where local and tsdb write, and where the others keep what they could not deliver. Default collected-metrics-<uuid>.',
    ),
  ),
  createTarball: optional(flag('Pack metricsDirectory when the run ends.')),
  tarballName: optional(text('Path of the tarball. Default kube-burner-metrics.tgz.')),
});

export const metricsEndpointSchema = object('A Prometheus server, an indexer, or both.', {
  endpoint: optional(text('URL of the Prometheus server.')),
  ...credentialFields,
  skipTLSVerify: optional(flag('Accept any TLS certificate from the Prometheus server. Default true.')),
  step: optional(duration('Distance between the samples of a range query. Default 30s.')),
  metrics: optional(textList('Paths or URLs of metric profiles. They need an indexer.')),
  alerts: optional(textList('Paths or URLs of alert profiles.')),
  alias: optional(text('Name of the indexer, for quantilesIndexer and timeseriesIndexer. Default indexer-<position>.')),
  indexer: optional(indexerSchema),
});

export type MetricsEndpoint = Static<typeof metricsEndpointSchema>;
export type IndexerConfig = Static<typeof indexerSchema>;
export type Credentials = Pick<MetricsEndpoint, keyof typeof credentialFields>;
