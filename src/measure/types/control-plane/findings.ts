import type { Component, ControlPlane } from '../../../api/control-plane.js';
import type { Suspect } from './suspects.js';

const MOST_FINDINGS = 5;
const LEAST_SECONDS = 0.5;
const LEAST_SHARE = 0.05;

/** Ranks the suspects whose wait is both unusual and large enough to matter. */
export function findingsOf(suspects: Suspect[]): Pick<ControlPlane, 'findings' | 'time'> {
  const ranked = suspects.filter(({ seconds }) => seconds > 0).sort((a, b) => b.seconds - a.seconds);
  const total = ranked.reduce((sum, { seconds }) => sum + seconds, 0);
  // One slow node among hundreds has a small share, and is still worth naming.
  const matters = ({ component, name, seconds }: Suspect) =>
    seconds >= LEAST_SECONDS && (seconds / total >= LEAST_SHARE || (component === 'node' && name));
  const findings = ranked
    .filter((suspect) => suspect.evidence && matters(suspect))
    .slice(0, MOST_FINDINGS)
    .map(({ component, name, seconds, evidence }) => ({
      component,
      ...(name && { name }),
      share: Number((seconds / total).toFixed(2)),
      message: `${evidence}: ${Math.round((100 * seconds) / total)}% of all waiting.`,
    }));
  const byComponent = new Map<Component, number>();
  for (const { component, seconds } of ranked) byComponent.set(component, (byComponent.get(component) ?? 0) + seconds);
  const time = [...byComponent]
    .map(([component, seconds]) => ({ component, seconds: Number(seconds.toFixed(3)) }))
    .sort((a, b) => b.seconds - a.seconds);
  return { findings, time };
}
