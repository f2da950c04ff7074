import type { WriteReading } from '../../kube/workload-calls.js';
import type { Call } from '../recorder.js';

/** Writing these makes no controller create or change anything else that is measured. */
const INERT = /^(configmaps|secrets|serviceaccounts|events|leases|(cluster)?role(binding)?s)$/;

export const isWrite = ({ verb }: Pick<Call, 'verb'>) => !/^(get|list|watch)$/.test(verb);
export const isInert = (resource: string) => INERT.test(resource);

const pluralOf = (type: string) => type.slice(type.lastIndexOf('/') + 1);

/** What a job has written, as far as that tells how far a watch must get to have shown it all. */
export class OwnWrites {
  /** By plural. */
  private readonly sent = new Map<string, { creates: number; others: number }>();
  /** By the path of the resource type. */
  private readonly answered = new Map<string, { creates: number; revision: number }>();

  noteSent({ verb, resource }: Pick<Call, 'verb' | 'resource'>): void {
    if (!this.sent.has(resource)) this.sent.set(resource, { creates: 0, others: 0 });
    this.sent.get(resource)![verb === 'create' ? 'creates' : 'others']++;
  }

  noteAnswered({ type, revision }: WriteReading): void {
    const { creates = 0, revision: highest = 0 } = this.answered.get(type) ?? {};
    this.answered.set(type, { creates: creates + 1, revision: Math.max(highest, revision) });
  }

  /** The revision of the last create of a type, if the answer to each has been read. */
  lastCreate(type: string): number | undefined {
    const answered = this.answered.get(type);
    return answered?.creates === this.sent.get(pluralOf(type))?.creates ? answered?.revision : undefined;
  }

  /** `lastCreate` by type, for the types whose objects no other write of the job can have made or changed. */
  lastCauses(): Record<string, number | undefined> {
    const isOnlyCause = (plural: string) =>
      [...this.sent].every(([resource, { others }]) => (resource === plural ? others === 0 : isInert(resource)));
    const types = [...this.answered.keys()].filter((type) => isOnlyCause(pluralOf(type)));
    return Object.fromEntries(types.map((type) => [type, this.lastCreate(type)]));
  }
}
