import { PATCH_TYPES } from '../../../kube/client.js';
import { resourcePath } from '../../../kube/discovery.js';
import { toJson } from '../../../workload/object-yaml.js';
import { renderPatch } from '../../../workload/survey.js';
import { forEachMatch } from '../for-each-match.js';

/** As kube-burner's, so that the same fields conflict. */
const FIELD_MANAGER = 'kube-controller-manager';

export const jobType = forEachMatch({
  verb: 'patch',

  async prepare({ run, job, identity, waiter }, { object, resource, iteration }) {
    const expect = await waiter.expectationFor(object, resource, object.labelSelector);
    const contentType = object.patchType;
    const query = contentType === PATCH_TYPES.apply ? { fieldManager: FIELD_MANAGER } : undefined;
    return async (target, signal) => {
      // Rendered for each object, since a template may draw lots.
      const body = toJson(renderPatch(job, object, identity, iteration));
      const path = resourcePath(resource, target.namespace, target.name);
      await run.client.patch(path, body, { contentType, query, signal, discardBody: true });
      expect?.(target);
    };
  },
});
