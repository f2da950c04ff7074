import type { EventSink } from '../../api/event-sink.js';
import type { ConditionState } from '../runtime/conditions.js';

export interface SinkTokens {
  post?: string;
  scrape?: string;
}

export interface SinkState {
  /** For users. */
  url?: string;
  /** For the operator's own events; absent while it cannot reach the sink. */
  address?: string;
  conditions: ConditionState[];
}

/** A place where sinks run: in pods, or in the operator. */
export interface SinkHost {
  ensure(sink: EventSink, tokens: SinkTokens): Promise<SinkState>;
  /** The EventSink with this UID is gone. */
  remove?(uid: string): Promise<void>;
  stop?(): Promise<void>;
}
