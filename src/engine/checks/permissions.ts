import type { KubeClient } from '../../kube/client.js';
import type { ApiResource } from '../../kube/discovery.js';
import { forEachConcurrently } from '../../kube/in-flight.js';

const REVIEWS = '/apis/authorization.k8s.io/v1/selfsubjectaccessreviews';

export const groupOf = (apiVersion: string) => (apiVersion.includes('/') ? apiVersion.split('/')[0]! : '');

/** Asks the API server, once per question, what the run's account may do. */
export class Permissions {
  private readonly answers = new Map<string, Promise<boolean>>();

  constructor(private readonly client: KubeClient) {}

  allows(
    verb: string,
    { apiVersion, plural }: ApiResource,
    namespace?: string,
    subresource?: string,
  ): Promise<boolean> {
    const resourceAttributes = { verb, group: groupOf(apiVersion), resource: plural, namespace, subresource };
    const review = JSON.stringify({
      apiVersion: 'authorization.k8s.io/v1',
      kind: 'SelfSubjectAccessReview',
      spec: { resourceAttributes },
    });
    let answer = this.answers.get(review);
    if (!answer) {
      answer = this.client
        .create<{ status: { allowed: boolean } }>(REVIEWS, review, { retry: true })
        .then(({ status }) => status.allowed);
      this.answers.set(review, answer);
    }
    return answer;
  }

  /** Undefined if the account may list the resource everywhere; else those candidates in which it may. */
  async placesToList(resource: ApiResource, candidates: Iterable<string>): Promise<string[] | undefined> {
    if (!resource.namespaced || (await this.allows('list', resource))) return undefined;
    const places: string[] = [];
    await forEachConcurrently(candidates, 16, async (namespace) => {
      if (await this.allows('list', resource, namespace)) places.push(namespace);
    });
    return places.sort();
  }
}
