import { isFields, type ConfigDocument, type Path } from './config-yaml.js';

const NAMES: unknown[] = ['cudnLatency', 'raLatency'];

/** Refuses the measurements that only kube-burner-ocp has. With `warn`, where nothing is measured, it drops them. */
export function checkOpenShiftMeasurements(document: ConfigDocument, warn?: (message: string) => void): void {
  const jobs = document.valueAt(['jobs']);
  const owners: Path[] = [['global'], ...(Array.isArray(jobs) ? jobs.map((_, index) => ['jobs', index]) : [])];
  for (const owner of owners) {
    const measurements: unknown = document.valueAt([...owner, 'measurements']);
    if (!Array.isArray(measurements)) continue;
    for (const [index, each] of [...(measurements as unknown[]).entries()].reverse()) {
      if (!isFields(each) || !NAMES.includes(each.name)) continue;
      const path = [...owner, 'measurements', index, 'name'];
      const message = `${each.name as string} is OpenShift's own measurement, which only kube-burner-ocp takes; leave it out to run this`;
      if (!warn) throw document.failure(path, message);
      warn(`${document.where(path)}: ${message}`);
      measurements.splice(index, 1);
    }
  }
}
