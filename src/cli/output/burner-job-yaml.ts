import { stringify } from 'yaml';
import type { BurnerJobSpec } from '../../api/burner-job.js';
import { API_VERSION } from '../../api/resource.js';

/** In YAML 1.1, as kubectl reads it. */
export const burnerJobYaml = (metadata: { name: string; namespace?: string }, spec: BurnerJobSpec): string =>
  stringify(
    { apiVersion: API_VERSION, kind: 'BurnerJob', metadata, spec },
    { version: '1.1', lineWidth: 0, blockQuote: 'literal', aliasDuplicateObjects: false },
  );
