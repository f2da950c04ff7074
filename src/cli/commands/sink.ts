import { Option, type Command } from 'commander';
import {
  DEFAULT_SINK_PORT,
  flagOfLimit,
  SCRAPER_GRACE,
  SCRAPER_IDLE,
  SINK_LIMITS,
  type SinkCountLimits,
} from '../../api/sink-limits.js';
import { durationOfAtLeast, portNumber, shutdownSignal, wholeNumber } from '../flags/parsers.js';

interface Flags extends SinkCountLimits {
  host?: string;
  port: number;
  dataDir?: string;
  useExplicitTimestamps?: boolean;
  trustProxyHeaders: boolean;
  awaitScraperClose: boolean;
  postTokenFile?: string;
  scrapeTokenFile?: string;
  scraperIdleTimeout: string;
  scraperGracePeriod: string;
}

async function serve(flags: Flags, logLevel: string): Promise<void> {
  const signal = shutdownSignal();
  // By default V8 lets the garbage of large scrapes pile up to several times what is alive.
  (await import('node:v8')).setFlagsFromString('--heap-growing-percent=30');
  const { jsonLog } = await import('../output/json-log.js');
  const { startSink, withDefaultLimits } = await import('../../sink/sink.js');
  const { tokenFile } = await import('../../sink/tokens.js');
  const { onAbort } = await import('../../kube/abort.js');
  const log = jsonLog(logLevel);
  const tokenIn = (file?: string) => (file === undefined ? undefined : tokenFile(file, log));
  const sink = await startSink({
    ...flags,
    log,
    limits: withDefaultLimits(flags),
    useExplicitTimestamps: flags.useExplicitTimestamps ?? process.env.USE_EXPLICIT_TIMESTAMPS?.toLowerCase() === 'true',
    postToken: tokenIn(flags.postTokenFile),
    scrapeToken: tokenIn(flags.scrapeTokenFile),
  });
  log.info('the sink is listening', { port: sink.port, dataDir: flags.dataDir });
  if (!flags.dataDir)
    log.warn("without --data-dir, a restart loses the events not yet scraped and the scrapers' places");
  await new Promise<void>((resolve) => onAbort(signal, resolve));
  await sink.close();
}

export function sinkCommand(program: Command): void {
  const command = program
    .command('sink')
    .description('Take events over HTTP and show each once to each Prometheus scraper')
    .option('--host <address>', 'address to listen on (default: all)')
    .option('--port <port>', 'port to listen on; 0 picks a free one', portNumber, DEFAULT_SINK_PORT)
    .option('--data-dir <directory>', 'keep events and cursors here, across restarts')
    .option('--use-explicit-timestamps', "stamp samples with their event's time (env: USE_EXPLICIT_TIMESTAMPS=true)")
    .option('--no-trust-proxy-headers', 'ignore X-Real-Ip and X-Forwarded-For')
    .option('--no-await-scraper-close', 'count a scrape as delivered once it is written')
    .option('--post-token-file <file>', 'require this bearer token on POST /event')
    .option('--scrape-token-file <file>', 'require this bearer token on GET /metrics')
    .option(
      '--scraper-idle-timeout <duration>',
      SCRAPER_IDLE.description,
      durationOfAtLeast('1ms'),
      SCRAPER_IDLE.default,
    )
    .option(
      '--scraper-grace-period <duration>',
      SCRAPER_GRACE.description,
      durationOfAtLeast('0s'),
      SCRAPER_GRACE.default,
    )
    .action((flags: Flags) => serve(flags, program.opts<{ logLevel: string }>().logLevel));
  for (const [name, limit] of Object.entries(SINK_LIMITS)) {
    const option = new Option(`${flagOfLimit(name)} <count>`, limit.description);
    command.addOption(option.argParser(wholeNumber(1, limit.max)).default(limit.default));
  }
}
