/** The number that a Kubernetes quantity stands for, such as 2k or 1Gi. */
export function amountOf(quantity = '0'): number {
  const [, amount, prefix, binary] = /^(.*?)(?:([mkKMGTPE])(i?))?$/.exec(quantity)!;
  const power = prefix === 'm' ? -1 : ' KMGTPE'.indexOf(prefix?.toUpperCase() ?? ' ');
  return Number(amount) * (binary ? 1024 : 1000) ** power;
}
