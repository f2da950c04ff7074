// Splits the time that calls and pods waited among the components, and says for each whether its part is unusual.

import type { Component } from '../../../api/control-plane.js';
import { formatDuration } from '../../../api/duration.js';
import type { ProbeCount } from '../../recorder.js';
import { callOf, callText, isStream, type ApiCall } from './api-calls.js';
import type { Counters } from './metrics-page.js';
import type { Wait, Waits } from './pod-waits.js';

export interface Suspect {
  component: Component;
  name?: string;
  seconds: number;
  /** Given if the mean wait is beyond what a healthy cluster shows. */
  evidence?: string;
}

/** Mean waits, in seconds, that a healthy cluster stays under. */
const UNUSUAL = { queue: 0.05, webhook: 0.05, etcd: 0.03, call: 0.1, scheduler: 0.25, controller: 0.5, nodes: 3 };
const SLOW_NODE = { excess: 0.25, factor: 2 };
/** A refused call is tried again no sooner than its Retry-After. */
const REFUSAL_SECONDS = 1;
/** From this mean on, a component's own API calls are taken to be what holds it back. */
const SLOW_CALL_SECONDS = 0.04;
const MOSTLY = 0.9;

const sum = (values: Iterable<number>) => [...values].reduce((total, value) => total + value, 0);
const meanOf = ({ seconds, count }: Wait) => (count > 0 ? seconds / count : 0);
const timeText = (seconds: number) => formatDuration(seconds * 1000);
const UNSEEN_BY_SLOS = 'which the SLOs leave out';

function callsOf(growth: Counters, matches: (call: ApiCall) => boolean, series = growth.callSeconds): Wait {
  const keys = [...growth.calls.keys()].filter((key) => matches(callOf(key)));
  return {
    seconds: sum(keys.map((key) => series.get(key) ?? 0)),
    count: sum(keys.map((key) => growth.calls.get(key)!)),
  };
}

function* queues({ queueSeconds, queued, rejected }: Counters): Generator<Suspect> {
  for (const name of new Set([...queued.keys(), ...rejected.keys()])) {
    const [waited, refused] = [queueSeconds.get(name) ?? 0, rejected.get(name) ?? 0];
    const [seconds, count] = [waited + refused * REFUSAL_SECONDS, Math.max(queued.get(name) ?? 0, refused)];
    const deeds = [
      refused > 0 && `refused ${refused} calls with 429`,
      waited / count >= 0.001 && `kept ${count} calls in its queues for ${timeText(waited / count)} on average`,
    ];
    const evidence = `Priority level ${name} ${deeds.filter(Boolean).join(' and ')}, ${UNSEEN_BY_SLOS}`;
    yield { component: 'flow-control', name, seconds, ...(seconds / count >= UNUSUAL.queue && { evidence }) };
  }
}

/** Validating webhooks run side by side, so their times are scaled to fit in `available`. */
function* webhooks({ webhookSeconds, webhookCalls }: Counters, available: number): Generator<Suspect> {
  const scale = Math.min(1, available / sum(webhookSeconds.values()));
  for (const [name, seconds] of webhookSeconds) {
    const count = webhookCalls.get(name) ?? 1;
    const evidence = `Admission webhook ${name} took ${timeText(seconds / count)} on average over ${count} calls, ${UNSEEN_BY_SLOS}`;
    const isUnusual = seconds / count >= UNUSUAL.webhook;
    yield { component: 'admission', name, seconds: seconds * scale, ...(isUnusual && { evidence }) };
  }
}

/** No label sets the revision clock's probes apart, so lists count as probes where most of them are. */
function probeTest(growth: Counters, probes: ProbeCount[]): (call: ApiCall) => boolean {
  const tests = probes.flatMap(({ resource: { plural, namespaced }, sent }) => {
    const test = ({ verb, resource, scope }: ApiCall) =>
      verb === 'LIST' && resource === plural && scope === (namespaced ? 'namespace' : 'cluster');
    return sent >= MOSTLY * callsOf(growth, test).count ? [test] : [];
  });
  return (call) => tests.some((test) => test(call));
}

function* apiServer(growth: Counters, isProbe: (call: ApiCall) => boolean): Generator<Suspect> {
  const isWork = (call: ApiCall) => call.resource !== '' && !isStream(call) && !isProbe(call);
  const served = callsOf(growth, isWork, growth.sliSeconds).seconds;
  yield* queues(growth);
  yield* webhooks(growth, Math.max(0, callsOf(growth, isWork).seconds - served));

  const etcd = { seconds: sum(growth.etcdSeconds.values()), count: sum(growth.etcdCalls.values()) };
  const inEtcd = Math.min(etcd.seconds, served);
  const evidence = `etcd took ${timeText(meanOf(etcd))} on average to answer ${etcd.count} calls of the API server`;
  yield { component: 'etcd', seconds: inEtcd, ...(meanOf(etcd) >= UNUSUAL.etcd && { evidence }) };

  // A consistent read idles until the watch cache has caught up; that of the probes is out of `served` already.
  const idle = Math.max(0, sum(growth.cacheWaitSeconds.values()) - callsOf(growth, isProbe).seconds);
  const seconds = Math.max(0, served - inEtcd - idle);
  const [costliest] = [...growth.sliSeconds].filter(([key]) => isWork(callOf(key))).sort(([, a], [, b]) => b - a);
  if (!costliest) return;
  const [name, count] = [callText(callOf(costliest[0])), growth.calls.get(costliest[0]) ?? 1];
  const mean = costliest[1] / count;
  yield {
    component: 'api-server',
    name,
    seconds,
    ...((mean * seconds) / served >= UNUSUAL.call && {
      evidence: `The API server itself was slow, most of all on ${count} calls of ${name}, at ${timeText(mean)} on average`,
    }),
  };
}

/** The part of a component's wait that slow API calls do not explain: two of its own, and those that it queued behind. */
function ownPart(wait: Wait, calls: Wait, jobSeconds: number): Wait {
  const busy = meanOf(calls) >= SLOW_CALL_SECONDS ? Math.min(1, calls.seconds / jobSeconds) : 0;
  return { count: wait.count, seconds: Math.max(0, wait.seconds - 2 * meanOf(calls) * wait.count) * (1 - busy) };
}

function* nodes(waits: Map<string, Wait>, statusCalls: Wait, jobSeconds: number): Generator<Suspect> {
  const means = [...waits.values()].map(meanOf).sort((a, b) => a - b);
  const usual = means[Math.floor((means.length - 1) / 2)] ?? 0;
  const rest = { seconds: 0, count: 0 };
  for (const [name, wait] of waits) {
    const isSlow = meanOf(wait) >= Math.max(usual + SLOW_NODE.excess, usual * SLOW_NODE.factor);
    const seconds = isSlow ? wait.seconds - usual * wait.count : 0;
    const evidence = `Node ${name} took ${timeText(meanOf(wait))} on average to start ${wait.count} pods, against ${timeText(usual)} on the median node`;
    if (isSlow) yield { component: 'node', name, seconds, evidence };
    rest.seconds += wait.seconds - seconds;
    rest.count += wait.count;
  }
  const own = ownPart(rest, statusCalls, jobSeconds);
  const evidence = `The median node took ${timeText(usual)} on average to start a pod`;
  yield { component: 'node', seconds: own.seconds, ...(meanOf(own) >= UNUSUAL.nodes && { evidence }) };
}

function* pods(growth: Counters, waits: Waits, jobSeconds: number): Generator<Suspect> {
  const writes = (target: RegExp) =>
    callsOf(
      growth,
      ({ verb, resource, subresource }) => verb.startsWith('P') && target.test(`${resource}/${subresource}`),
    );
  const ownersCalls = writes(
    /^(pods\/$|(replicasets|deployments|replicationcontrollers|statefulsets|daemonsets|jobs)\/)/,
  );
  for (const [name, wait] of waits.controllers) {
    const own = ownPart(wait, ownersCalls, jobSeconds);
    const evidence = `${wait.count} pods waited ${timeText(meanOf(wait))} on average from the creation of their ${name} to their own`;
    yield {
      component: 'controller',
      name,
      seconds: own.seconds,
      ...(meanOf(own) >= UNUSUAL.controller && { evidence }),
    };
  }
  const own = ownPart(waits.scheduler, writes(/^pods\/binding$/), jobSeconds);
  const evidence = `${own.count} pods waited ${timeText(meanOf(waits.scheduler))} on average for the scheduler`;
  yield { component: 'scheduler', seconds: own.seconds, ...(meanOf(own) >= UNUSUAL.scheduler && { evidence }) };
  yield* nodes(waits.nodes, writes(/^pods\/status$/), jobSeconds);
}

export const suspectsOf = (
  growth: Counters,
  waits: Waits,
  jobSeconds: number,
  probes: ProbeCount[] = [],
): Suspect[] => [...apiServer(growth, probeTest(growth, probes)), ...pods(growth, waits, jobSeconds)];
