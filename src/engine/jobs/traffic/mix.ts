/** Smooth weighted round robin: every stretch of turns has the mix, which drawing lots gives only in the long run. */
export class Mix<Entry extends { weight: number }> {
  private readonly credits: number[];

  constructor(private readonly entries: Entry[]) {
    this.credits = entries.map(() => 0);
  }

  next(): Entry {
    const { credits, entries } = this;
    let [richest, total] = [0, 0];
    for (const [index, { weight }] of entries.entries()) {
      total += weight;
      credits[index]! += weight;
    }
    for (const [index, credit] of credits.entries()) if (credit > credits[richest]!) richest = index;
    credits[richest]! -= total;
    return entries[richest]!;
  }
}
