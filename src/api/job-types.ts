interface JobTraits {
  /** The fields that each entry of `objects` must have. */
  requires: ('objectTemplate' | 'kind' | 'labelSelector' | 'patchType' | 'kubeVirtOp')[];
  /** What its objectTemplate gives. */
  template?: 'objects' | 'patch';
  /** The rights that it needs on the objects that it selects. */
  verbs?: string[];
  /** The values of executionMode that it heeds, the default first. */
  modes?: ('parallel' | 'sequential')[];
  /** Settings that a config cannot change. */
  fixed?: { jobIterations: number; waitWhenFinished: boolean };
  /** Cleanup and gc have something to delete. */
  leavesObjects?: boolean;
}

const SELECTS = ['kind', 'labelSelector'] as const;

/** What a config may say about each job type. What it does is in the file of that name in engine/jobs/types. */
const JOB_TRAITS = {
  create: { requires: ['objectTemplate'], template: 'objects', leavesObjects: true },
  delete: { requires: [...SELECTS], verbs: ['list', 'delete'], fixed: { jobIterations: 1, waitWhenFinished: false } },
  read: { requires: [...SELECTS], verbs: ['list', 'get'] },
  patch: {
    requires: [...SELECTS, 'objectTemplate', 'patchType'],
    template: 'patch',
    verbs: ['list', 'patch'],
    modes: ['parallel', 'sequential'],
  },
  kubevirt: {
    requires: ['kubeVirtOp', 'labelSelector'],
    verbs: ['list'],
    modes: ['sequential', 'parallel'],
    leavesObjects: true,
  },
  traffic: { requires: [], leavesObjects: true },
} satisfies Record<string, JobTraits>;

type Typed = { jobType: keyof typeof JOB_TRAITS };
export const JOB_TYPES = Object.keys(JOB_TRAITS) as Typed['jobType'][];
export const traitsOf = ({ jobType }: Typed): JobTraits => JOB_TRAITS[jobType];
export const createsObjects = (job: Typed): boolean => traitsOf(job).template === 'objects';
