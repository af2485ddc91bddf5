// What passes between `send` or `receive` and its thread.
import type { PacketsSlice } from '../src/trace/slice.js';
import type { IpEndpoint } from '../src/wire/address.js';
import type { Batch, Outcomes, SendPlan } from '../src/wire/batch.js';
import type { Columns } from '../src/wire/http/placeholders.js';
import type { RequestSpec } from '../src/wire/http/request.js';
import type { ReceptionCounts } from '../src/wire/reception.js';

export interface UdpJob {
  protocol: 'udp';
  endpoint: IpEndpoint;
  overhead: number;
  keepGoing: boolean;
}

export interface HttpJob {
  protocol: 'http';
  origin: string;
  request: RequestSpec;
  columns: Columns;
  maxInFlight: number;
  timeout: number;
  keepGoing: boolean;
}

export type SendJob = UdpJob | HttpJob;

/** Starts the clock, once the thread has made ready for this much. */
export type Start = Pick<SendPlan, 'packets' | 'peakRate'>;

/** After 'end' no batch follows. After 'stop' no packet is sent. */
export type ToSender = Batch | Start | 'end' | 'stop';

export interface SenderReport {
  /** From the first packet's due time to the last packet or response. */
  seconds: number;
  /** The system's code, if the run stopped because the destination could not be reached. */
  unreachable?: string;
  /** The longest that a packet was overdue when its batch reached the thread, in seconds. */
  inputDelay: number;
}

/** 'taken' asks for another batch. Outcomes come in the order of their batches, and the report comes last. */
export type FromSender = 'taken' | Outcomes | SenderReport;

export interface ReceiveJob {
  endpoint: IpEndpoint;
  /** Whether to pass the packets on. */
  records: boolean;
  idle: number;
  duration?: number;
}

export type ReceiveEnd = 'complete' | 'idle' | 'duration' | 'interrupted';

export type FromReceiver =
  { port: number } | { listenError: string } | PacketsSlice | { counts: ReceptionCounts; ended: ReceiveEnd };
