import { resourcePath } from '../../../kube/discovery.js';
import { forEachMatch } from '../for-each-match.js';

export const jobType = forEachMatch({
  verb: 'get',
  readOnly: true,

  async prepare({ run, waiter }, { object, resource }) {
    const expect = await waiter.expectationFor(object, resource, object.labelSelector);
    return async (target, signal) => {
      await run.client.get(resourcePath(resource, target.namespace, target.name), { signal, discardBody: true });
      expect?.(target);
    };
  },
});
