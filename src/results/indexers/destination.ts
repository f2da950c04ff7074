import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { Failure, messageOf, type Problem } from '../../api/failure.js';
import type { Log } from '../../api/log.js';
import type { IndexerConfig } from '../../api/metrics-endpoint.js';
import type { Access } from '../../workload/access.js';
import { NotStored, type Batch, type Indexer } from './indexer.js';
import { appendDocuments, checkWritable, localIndexer } from './local.js';
import { SearchEngineIndexer } from './search-engine.js';
import { TsdbIndexer } from './tsdb/tsdb.js';

/** Below a directory of undelivered documents, `indexes/<name>/` holds those meant for another index. */
export const OTHER_INDEXES = 'indexes';

type IndexerFactory = (config: IndexerConfig, directory: string, access: Access) => Indexer;

const INDEXERS: Record<NonNullable<IndexerConfig['type']>, IndexerFactory> = {
  local: (_config, directory) => localIndexer(directory),
  tsdb: (_config, directory) => new TsdbIndexer(directory),
  elastic: (config, _directory, access) => new SearchEngineIndexer(config, access),
  opensearch: (config, _directory, access) => new SearchEngineIndexer(config, access),
};

export const isRemote = ({ type }: IndexerConfig): boolean => type === 'elastic' || type === 'opensearch';

/** An indexer whose failures stop nothing: they are counted, and what a server did not take is kept on disk. */
export class Destination {
  stored = 0;
  readonly indexer: Indexer;
  readonly isRemote: boolean;
  private readonly directory: string;
  private readonly tarball?: string;
  /** Beside a local indexer's files, so that two indexers with one directory do not mix. */
  private readonly spool?: string;
  private readonly failures = { kept: 0, lost: 0, cause: '' };
  private queue = Promise.resolve();

  constructor(
    readonly alias: string,
    config: IndexerConfig,
    { uuid, access, keepUndelivered = true }: { uuid: string; access: Access; keepUndelivered?: boolean },
    private readonly log: Log,
  ) {
    const named = config.metricsDirectory || 'collected-metrics-{{.UUID}}';
    this.directory = access.outputPath(named.replace(/\{\{\s*\.UUID\s*\}\}/g, () => uuid));
    this.indexer = INDEXERS[config.type!](config, this.directory, access);
    this.isRemote = isRemote(config);
    if (this.isRemote && keepUndelivered) this.spool = `${this.directory}-undelivered-${alias.replace(/[^\w-]/g, '_')}`;
    if (config.createTarball) this.tarball = access.outputPath(config.tarballName || 'kube-burner-metrics.tgz');
  }

  /** Fails on what the user must mend. A server that is away may be back when it is needed. */
  async open(): Promise<void> {
    try {
      if (this.tarball) await checkWritable(dirname(this.tarball));
      await this.indexer.open();
    } catch (error) {
      if (error instanceof Failure) throw error;
      if (!this.spool) throw new Failure('IndexingFailed', `indexer ${this.alias}: ${messageOf(error)}`);
      this.log.warn(`Indexer ${this.alias}: ${messageOf(error)}; what it does not take will be kept in ${this.spool}`);
    }
  }

  /** Batches are written one at a time, whoever sends them. `reworded` gives what to keep in place of undelivered ones. */
  write(batch: Batch, reworded?: () => object[]): Promise<void> {
    if (batch.documents.length > 0) this.queue = this.queue.then(() => this.deliver(batch, reworded));
    return this.queue;
  }

  async flush(): Promise<void> {
    await this.queue;
    await this.indexer.close?.().catch((error: unknown) => (this.failures.cause ||= messageOf(error)));
    if (this.stored > 0) this.log.info(`Stored ${this.stored} documents in ${this.indexer.target}`);
  }

  /** To be called once every destination is flushed, as several may share a directory. */
  async pack(): Promise<void> {
    const source = this.spool ?? this.directory;
    if (!this.tarball || !existsSync(source)) return;
    try {
      const { packDirectory } = await import('./tarball.js');
      await packDirectory(source, this.tarball);
      this.log.info(`Packed ${source} into ${this.tarball}`);
    } catch (error) {
      this.failures.cause ||= `${this.tarball} could not be written: ${messageOf(error)}`;
    }
  }

  get problems(): Problem[] {
    const { kept, lost, cause } = this.failures;
    if (!cause) return [];
    const parts = [
      `indexer ${this.alias}: ${cause}`,
      kept > 0 && `${kept} documents are kept in ${this.spool}: send them with burner import`,
      lost > 0 && `${lost} documents were not stored`,
    ];
    return [{ reason: 'IndexingFailed', message: parts.filter(Boolean).join('; ') }];
  }

  private async deliver(batch: Batch, reworded?: () => object[]): Promise<void> {
    let failed: object[] = [];
    try {
      await this.indexer.write(batch);
    } catch (error) {
      failed = error instanceof NotStored ? error.documents : batch.documents;
      if (!this.failures.cause) this.log.error(`Indexer ${this.alias}: ${messageOf(error)}`);
      this.failures.cause ||= messageOf(error);
      const kept = reworded?.().filter((_, index) => failed.includes(batch.documents[index]!)) ?? failed;
      this.failures[(await this.keep({ ...batch, documents: kept })) ? 'kept' : 'lost'] += failed.length;
    }
    this.stored += batch.documents.length - failed.length;
  }

  private async keep(batch: Batch): Promise<boolean> {
    if (!this.spool) return false;
    try {
      await appendDocuments(batch.index ? join(this.spool, OTHER_INDEXES, batch.index) : this.spool, batch);
      return true;
    } catch (error) {
      this.log.error(`Indexer ${this.alias}: undelivered documents cannot be kept: ${messageOf(error)}`);
      return false;
    }
  }
}
