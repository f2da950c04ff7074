// Prometheus keeps one sample for each series in a scrape, so events that could end as one series are numbered.

/** The labels that Prometheus and its operator give a target. An event without one of them gets the target's. */
const TARGET_LABEL = '(?:exported_)*(?:job|instance|namespace|service|pod|container|endpoint|node|cluster)';
const IS_TARGET_LABEL = new RegExp(`^${TARGET_LABEL}=`);
const MAY_BE_CHANGED = new RegExp(`(?:^|,)(?:${TARGET_LABEL}=|exported_)`);
const ONE_LABEL = /\w+="[^"\\]*(?:\\.[^"\\]*)*"/g;

const nameOf = (label: string) => label.slice(0, label.indexOf('='));

function countUp(counts: Map<string, number>, key: string): number {
  const earlier = counts.get(key) ?? 0;
  counts.set(key, earlier + 1);
  return earlier;
}

/** The numbers within one response. They hold with and without `honor_labels`, whatever the target's values are. */
export class RepeatNumbers {
  private readonly taken = new Map<string, number>();
  private readonly occurrences = new Map<string, number>();
  private readonly shared = new Map<string, number>();

  next(labels: string): number {
    if (!MAY_BE_CHANGED.test(labels)) return countUp(this.taken, labels);
    const all = labels.match(ONE_LABEL)!;
    // Without honor_labels, a label that the target has too is renamed: `zone` to `exported_zone`.
    const rest = all
      .filter((label) => !IS_TARGET_LABEL.test(label))
      .map((label) => label.replace(/^(exported_)+/, ''))
      .sort((one, other) => (`${nameOf(one)} ${one}` < `${nameOf(other)} ${other}` ? -1 : 1))
      .join(',');
    // Events with the same names and different values stay apart whatever the target adds, so they may share a number.
    const group = `${countUp(this.occurrences, labels)} ${all.map(nameOf).join(',')} ${rest}`;
    if (!this.shared.has(group)) this.shared.set(group, countUp(this.taken, rest));
    return this.shared.get(group)!;
  }
}
