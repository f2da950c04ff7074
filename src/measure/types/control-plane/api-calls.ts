// The labels by which an API server's metrics describe a call.

import { valuesIn } from './metrics-page.js';

export interface ApiCall {
  verb: string;
  group: string;
  resource: string;
  subresource: string;
  /** resource, namespace or cluster. */
  scope: string;
}

export function callOf(key: string): ApiCall {
  const [verb = '', group = '', resource = '', subresource = '', scope = ''] = valuesIn(key);
  return { verb, group, resource, subresource, scope };
}

/** It lasts for as long as its client likes. */
export const isStream = ({ verb, subresource }: ApiCall): boolean =>
  /^(WATCH|CONNECT)/.test(verb) || /^(log|exec|portforward|attach|proxy)$/.test(subresource);

/** Such as `PATCH pods/status` or `LIST pods (namespace)`. */
export const callText = ({ verb, resource, subresource, scope }: ApiCall): string =>
  `${verb} ${resource}${subresource && `/${subresource}`}${scope === 'resource' ? '' : ` (${scope})`}`;
