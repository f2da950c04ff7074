import type { Static, TInteger, TOptional } from 'typebox';
import { commonStatusFields, DEFAULT_SERVICE_ACCOUNT, type CustomResource, type KindDefinition } from './resource.js';
import {
  choice,
  duration,
  flag,
  integer,
  integerOrText,
  list,
  object,
  optional,
  secretKeyReference,
  text,
  textMap,
} from './schema.js';
import { DEFAULT_SINK_PORT, SCRAPER_GRACE, SCRAPER_IDLE, SINK_LIMITS } from './sink-limits.js';

const QUANTITY = '^[0-9]+(\\.[0-9]+)?(m|k|M|G|T|Ki|Mi|Gi|Ti)?$';
const PROMETHEUS_DURATION = '^([0-9]+h)?([0-9]+m)?([0-9]+s)?([0-9]+ms)?$';

const quantity = (description: string) => integerOrText(description, QUANTITY);

const amounts = (description: string) =>
  object(description, {
    cpu: optional(quantity('Cores, such as 500m.')),
    memory: optional(quantity('Memory, such as 512Mi.')),
  });

const countLimits = Object.fromEntries(
  Object.entries(SINK_LIMITS).map(([name, limit]) => [
    name,
    optional(integer(`${limit.description}. Default: ${limit.default}.`, { minimum: 1, maximum: limit.max })),
  ]),
) as Record<keyof typeof SINK_LIMITS, TOptional<TInteger>>;

const peer = object('Pods that may connect. With both fields, a pod must match both.', {
  namespaceLabels: optional(textMap("Labels of the pods' namespace; {} is every namespace. Default: the sink's own.")),
  podLabels: optional(textMap('Labels of the pods. Default: every pod.')),
});

const spec = object('How the sink runs.', {
  port: optional(integer("Port of the sink's Service.", { minimum: 1, maximum: 65_535, default: DEFAULT_SINK_PORT })),
  useExplicitTimestamps: optional(flag('Give each sample the time of its event, not of the scrape. Default: false.')),
  trustProxyHeaders: optional(flag('Tell scrapers apart by X-Real-Ip or X-Forwarded-For. Default: true.')),
  awaitScraperClose: optional(
    flag('Count a scrape as delivered only once the scraper has closed its connection cleanly. Default: true.'),
  ),
  logLevel: optional(choice("Level of the sink pod's log. Default: info.", ['debug', 'info', 'warn', 'error'])),
  storage: optional(
    object('A volume, so that events outlive the pod. Removing it, or the EventSink, deletes the volume.', {
      size: optional(quantity('Size of the claim; it can only grow. Default: 1Gi.')),
      storageClassName: optional(text("Class of the claim. Default: the cluster's default class.")),
    }),
  ),
  auth: optional(
    object('Bearer tokens. A route whose token is not set is open.', {
      postTokenSecretRef: optional(secretKeyReference('The token for POST /event.')),
      scrapeTokenSecretRef: optional(secretKeyReference('The token for GET /metrics.')),
    }),
  ),
  serviceAccountName: optional(
    text('The account that must be allowed to read the Secrets in auth.', {
      default: DEFAULT_SERVICE_ACCOUNT,
      pattern: '^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$',
    }),
  ),
  serviceMonitor: optional(
    object('A ServiceMonitor, made where its CRD is installed.', {
      enabled: optional(flag('Whether to make it. Default: true.')),
      interval: optional(text('Time between scrapes. Default: 30s.', { pattern: PROMETHEUS_DURATION, minLength: 2 })),
      labels: optional(textMap('Labels by which a Prometheus selects it.')),
    }),
  ),
  networkPolicy: optional(
    object("A NetworkPolicy that admits only the sink's own namespace, the operator and the peers listed.", {
      enabled: optional(flag('Whether to make it. Default: true.')),
      allowFrom: optional(list('Further peers.', peer, { maxItems: 64 })),
    }),
  ),
  limits: optional(
    object('Bounds on what the sink takes and holds.', {
      ...countLimits,
      scraperIdleTimeout: optional(duration(`${SCRAPER_IDLE.description}. Default: ${SCRAPER_IDLE.default}.`)),
      scraperGracePeriod: optional(duration(`${SCRAPER_GRACE.description}. Default: ${SCRAPER_GRACE.default}.`)),
    }),
  ),
  resources: optional(
    object("Resources of the sink's container. Default: it requests 50m and 128Mi, and may use 512Mi.", {
      requests: optional(amounts('What it is sure of.')),
      limits: optional(amounts('What it may use at most.')),
    }),
  ),
  nodeSelector: optional(textMap("Labels of the nodes that may run the sink's pod.")),
});

const status = object('Where the sink is and how it is doing.', {
  ...commonStatusFields,
  url: optional(text('Base URL; /event and /metrics hang off it.')),
});

export type EventSinkSpec = Static<typeof spec>;
export type EventSinkStatus = Static<typeof status>;
export type EventSink = CustomResource<EventSinkSpec, EventSinkStatus>;

export const eventSinkDefinition: KindDefinition = {
  kind: 'EventSink',
  plural: 'eventsinks',
  shortName: 'esink',
  description: 'Takes events over HTTP and shows each one once to each Prometheus scraper.',
  spec,
  status,
  columns: [
    { name: 'Ready', type: 'string', jsonPath: '.status.conditions[?(@.type=="Ready")].status' },
    { name: 'Durable', type: 'string', jsonPath: '.status.conditions[?(@.type=="Durable")].status' },
    { name: 'URL', type: 'string', jsonPath: '.status.url' },
    { name: 'Message', type: 'string', jsonPath: '.status.conditions[?(@.type=="Ready")].message', priority: 1 },
  ],
};
