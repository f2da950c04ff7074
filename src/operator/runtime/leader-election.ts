import { randomUUID } from 'node:crypto';
import { hostname } from 'node:os';
import { Failure, messageOf } from '../../api/failure.js';
import type { Log } from '../../api/log.js';
import type { KubeObject } from '../../api/resource.js';
import { sleep } from '../../kube/abort.js';
import { hasStatus, type KubeClient } from '../../kube/client.js';
import { LEASES, resourcePath } from '../../kube/discovery.js';
import { closeFence, extendFence, isLeading, moment } from '../../kube/fence.js';
import type { Settings } from '../settings.js';

type Lease = KubeObject<{
  holderIdentity?: string;
  leaseDurationSeconds?: number;
  acquireTime?: string;
  renewTime?: string;
  leaseTransitions?: number;
}>;

const NAME = 'burner-operator';
const STANDBY_POLL_MS = 500;
/** The leader stops sending after this share of the lease; the rest is for its last requests to land. */
const FENCE_SHARE = 2 / 3;

const microTime = () => new Date().toISOString().replace('Z', '000Z');

/** Holds the Lease, and keeps `fence` open for as long as nobody else can have taken it. */
export class LeaderElection {
  readonly identity = `${hostname()}_${randomUUID()}`;
  /** Why this replica cannot take part just now. */
  fault?: string = 'the Lease has not been read yet';
  private readonly path: string;
  /** The Lease's version, when it was last read, and for how long it has been seen not to change. */
  private seen = { version: '', at: 0, stillMs: 0 };
  private isLost = false;

  constructor(
    private readonly client: KubeClient,
    private readonly settings: Pick<Settings, 'leaseNamespace' | 'leaseDurationMs'>,
    private readonly fence: SharedArrayBuffer,
    private readonly log: Log,
  ) {
    this.path = resourcePath(LEASES, settings.leaseNamespace, NAME);
  }

  /** Resolves once this replica leads, or on abort. */
  async acquire(signal: AbortSignal): Promise<void> {
    this.log.info('waiting for the leader lease', { identity: this.identity });
    while (!signal.aborted) {
      if (await this.attempt(false)) return this.log.info('became the leader', { identity: this.identity });
      await sleep(STANDBY_POLL_MS);
    }
  }

  /** Renews until abort, however long the API server is away. Rejects when another has had the lease. */
  async hold(signal: AbortSignal): Promise<void> {
    for (let isHeld = false; ;) {
      await sleep(this.settings.leaseDurationMs / (this.fault ? 30 : 8), signal).catch(() => {});
      if (signal.aborted) return;
      const wasHeld = !isLeading(this.fence);
      if (wasHeld && !isHeld) this.log.warn('the leader lease has run out; sending is held until it is renewed');
      isHeld = !(await this.attempt(true)) && wasHeld;
      if (this.isLost) throw new Failure('Cancelled', 'lost the leader lease; exiting');
      if (wasHeld && !isHeld) this.log.info('the leader lease is still ours; sending goes on');
    }
  }

  /** Lets the next replica take over at once. Should this fail, the lease runs out by itself. */
  async release(): Promise<void> {
    try {
      const lease = await this.client.get<Lease>(this.path, this.oneQuickTry());
      if (lease.spec?.holderIdentity !== this.identity) return;
      await this.client.update(
        this.path,
        { ...lease, spec: { ...lease.spec, holderIdentity: '' } },
        this.oneQuickTry(),
      );
      this.log.info('released the leader lease');
    } catch (error) {
      this.log.warn(`the leader lease was not released: ${messageOf(error)}`);
    }
  }

  private oneQuickTry() {
    return { retry: false, signal: AbortSignal.timeout(Math.ceil(this.settings.leaseDurationMs / 3)) };
  }

  private async attempt(leading: boolean): Promise<boolean> {
    const began = moment();
    try {
      const lease = await this.client.getOrUndefined<Lease>(this.path, this.oneQuickTry());
      const isOurs = lease?.spec?.holderIdentity === this.identity;
      // The Lease names us only if nobody has led in between. One that was deleted says nothing, so our time must not be up.
      this.isLost = leading && (lease ? !isOurs : !isLeading(this.fence));
      if (this.isLost) closeFence(this.fence);
      const mayTake = leading ? !this.isLost : isOurs || this.isVacant(lease);
      if (mayTake) {
        await this.write(lease, isOurs);
        extendFence(this.fence, began, this.settings.leaseDurationMs * FENCE_SHARE);
      }
      this.fault = undefined;
      return mayTake;
    } catch (error) {
      if (hasStatus(error, 409)) return false;
      const fault = `the leader lease is out of reach: ${messageOf(error)}`;
      if (fault !== this.fault) this.log.warn(fault);
      this.fault = fault;
      return false;
    }
  }

  /** Expiry is judged by how long the Lease has stood still on our own clock, so the replicas' clocks may differ. */
  private isVacant(lease: Lease | undefined): boolean {
    // A Lease that was deleted under its holder is as good as held, until that holder's time has run out.
    if (lease ? !lease.spec?.holderIdentity : this.seen.version === '') return true;
    const version = lease?.metadata.resourceVersion ?? 'deleted';
    const seconds = lease?.spec?.leaseDurationSeconds;
    const durationMs = seconds ? seconds * 1000 : this.settings.leaseDurationMs;
    const at = performance.now();
    // While the API server was away the holder could not renew either, so a long gap between reads counts for little.
    const stillMs = version === this.seen.version ? this.seen.stillMs + Math.min(at - this.seen.at, durationMs / 4) : 0;
    this.seen = { version, at, stillMs };
    return stillMs > durationMs;
  }

  private write(lease: Lease | undefined, isOurs: boolean): Promise<unknown> {
    const time = microTime();
    const spec = {
      ...lease?.spec,
      ...(!isOurs && { acquireTime: time, leaseTransitions: (lease?.spec?.leaseTransitions ?? -1) + 1 }),
      holderIdentity: this.identity,
      leaseDurationSeconds: Math.ceil(this.settings.leaseDurationMs / 1000),
      renewTime: time,
    };
    if (lease) return this.client.update(this.path, { ...lease, spec }, this.oneQuickTry());
    const leases = resourcePath(LEASES, this.settings.leaseNamespace);
    return this.client.create(leases, { metadata: { name: NAME }, spec }, this.oneQuickTry());
  }
}
