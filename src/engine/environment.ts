import type { AbortOn } from '../api/burner-job.js';
import type { Problem } from '../api/failure.js';
import type { Log } from '../api/log.js';
import type { Inventory, RunResult } from '../api/run-result.js';
import type { KubeClient } from '../kube/client.js';
import type { Connection } from '../kube/connection.js';
import type { Access } from '../workload/access.js';
import type { Identity } from '../workload/manifests.js';
import type { RunResultBuilder } from './run/result-builder.js';

// The interface between the engine and whoever runs it.

/** A milestone of a run. The same milestone always has the same key, also when a resumed run passes it again. */
export interface RunEvent {
  key: string;
  labels: Record<string, string>;
}

/** Where hooks run: on this machine, or in a pod. */
export interface Commands {
  /** Resolves to the exit code. */
  run(
    command: string[],
    options: { env: Record<string, string>; signal: AbortSignal; onOutput: (text: string) => void },
  ): Promise<number>;
}

/** The runners that share a plan. Runner 0 also preloads, cleans up and runs the hooks. */
export interface RunnerGroup {
  index: number;
  count: number;
  /** Resolves, once every runner has called it with this name, to what each of them gave. */
  exchange<T>(name: string, contribution: T, signal: AbortSignal): Promise<T[]>;
  /** Tells the others that this runner has given up. */
  stopAll(result: RunResult): Promise<void>;
}

export const alone: RunnerGroup = {
  index: 0,
  count: 1,
  exchange: (_, contribution) => Promise.resolve([contribution]),
  stopAll: () => Promise.resolve(),
};

export interface DelegatedLoad {
  client: KubeClient;
  signal: AbortSignal;
  report: RunResultBuilder;
}

/** All that the engine needs around a plan. The command line, the operator and a runner pod each supply one. */
export interface Environment {
  connection: Connection;
  impersonate?: string;

  /** The operator's leader lease. */
  fence?: SharedArrayBuffer;
  identity: Identity;
  access: Access;
  log: Log;
  /** Stops the load. Results are still kept, and gc still runs. */
  signal: AbortSignal;
  commands(client: KubeClient): Commands;
  /** Set for a runner. It leaves gc and the metrics to whoever started the runners. */
  runnerGroup?: RunnerGroup;
  /** Has others send the load; it resolves when `load.report` has what they did. */
  delegate?(load: DelegatedLoad): Promise<void>;
  /** Kinds that earlier runs of the same owner created. */
  inventory?: Inventory;
  /** The run as it was last seen, to go on from. */
  resume?: RunResult;
  metadata?: Record<string, unknown>;
  /** Values that must reach no document. */
  secrets?: string[];
  limits?: { maxObjects?: number; maxQps?: number };
  abortOn?: AbortOn;
  dryRun?: boolean;
  /** A namespace that the account may work in, if not in others. */
  homeNamespace: string;
  /** Given a way to get the figures of this very moment. */
  onStart?(latest: () => Promise<RunResult>): void;
  /** Called about once a second, with an object that the engine goes on changing. */
  onProgress?(result: RunResult): void;
  /** The engine goes on only when this state is safe from a crash. */
  checkpoint?(result: RunResult): Promise<void>;
  /** The owner's part of the verdict, such as a comparison with a baseline. Asked before the summaries are stored. */
  judge?(result: RunResult): Promise<Problem | undefined>;
  onEvent?(event: RunEvent): void;
  /** Lines that podTransitions prints. */
  emitLine?: (line: string) => void;
}
