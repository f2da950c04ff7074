import { durationMs, isDuration } from '../../../api/duration.js';

export type Pull = { cached: true } | { cached: false; pullMs: number; queueMs?: number };

const PULLED = /^Successfully pulled image ".*" in ([^\s(]*[a-zµ])(?: \((\S+) including waiting\))?/;

/** Reads the message of a kubelet's Pulled event, which times the pull far better than the events' timestamps do. */
export function parsePull(message: string): Pull | undefined {
  if (message.includes('already present on machine')) return { cached: true };
  const [, pull, total] = PULLED.exec(message) ?? [];
  if (!isDuration(pull)) return undefined;
  const pullMs = durationMs(pull);
  return { cached: false, pullMs, ...(isDuration(total) && { queueMs: Math.max(0, durationMs(total) - pullMs) }) };
}

export function imageFields(image = ''): Record<string, string> {
  const [, name = '', tag, digest] = /^(.*?)(?::([\w.-]+))?(?:@(.+))?$/.exec(image) ?? [];
  return { image_name: name, image_tag: tag ?? digest ?? 'latest', short_image: name.split('/').at(-1)! };
}
