import { type HeaderMarks, UDP } from '../../trace/flows.js';
import type { FlowsSlice, PacketsSlice } from '../../trace/slice.js';
import type { FlowOutput, Producer, Span } from '../producer.js';
import { type ArrivalParameters, type Flow, FlowArrivals, NANOSECONDS } from './arrivals.js';
import { TICKS_PER_SECOND } from './options.js';
import { packetsOf } from './packets.js';

export interface FlowsParameters extends ArrivalParameters {
  /** Both in bit/s. `link` serves only to state the load. */
  link: number;
  peak: number;
  packetSize: number;
  output: FlowOutput;
}

/** The ranges do not overlap, so that two flows in opposite directions never look like one conversation. */
const [FIRST_SOURCE_PORT, FIRST_DESTINATION_PORT, PORT_BITS] = [49152, 32768, 14];

/** Each flow is UDP, in one direction. `indexes` has each packet's place in `flows`. */
function headerMarks(flows: Flow[], indexes: Uint32Array): HeaderMarks {
  const [flow, protocol, src, dst, sport, dport, zeros] = Array.from(
    { length: 7 },
    () => new Float64Array(indexes.length),
  );
  const mask = 2 ** PORT_BITS - 1;
  for (let row = 0; row < indexes.length; row++) {
    const { id, source, destination } = flows[indexes[row]];
    flow[row] = id;
    src[row] = source;
    dst[row] = destination;
    sport[row] = FIRST_SOURCE_PORT + (id & mask);
    dport[row] = FIRST_DESTINATION_PORT + ((id >> PORT_BITS) & mask);
  }
  return {
    flow,
    direction: zeros,
    protocol: protocol.fill(UDP),
    src,
    dst,
    sport,
    dport,
    flags: zeros,
    seq: zeros,
    ack: zeros,
  };
}

export function createProducer(parameters: FlowsParameters, key: Uint32Array): Producer {
  const { link, peak, packetSize, output } = parameters;
  const arrivals = new FlowArrivals(parameters, key);
  const nanosecondsPerByte = (8 * NANOSECONDS) / peak;

  function flowsIn(span: Span, start: number): [FlowsSlice, bytes: number] {
    const flows = arrivals.list(span, 0);
    const [time, size] = [new Float64Array(flows.length), new Float64Array(flows.length)];
    const [source, destination] = [new Uint32Array(flows.length), new Uint32Array(flows.length)];
    let bytes = 0;
    flows.forEach((flow, row) => {
      time[row] = flow.start / NANOSECONDS;
      source[row] = flow.source;
      destination[row] = flow.destination;
      bytes += size[row] = flow.size;
    });
    return [{ kind: 'flows', start, time, source, destination, size }, bytes];
  }

  function packetsIn(span: Span, start: number): [PacketsSlice, bytes: number] {
    const flows = arrivals.list(span, nanosecondsPerByte);
    const { flow, bytes, ...columns } = packetsOf(flows, span, packetSize, packetSize * nanosecondsPerByte);
    if (output === 'packets') return [{ kind: 'packets', start, ...columns }, bytes];
    return [{ kind: 'packets', start, ...columns, marks: headerMarks(flows, flow) }, bytes];
  }

  return {
    fixup({ wanted }) {
      const perTick = NANOSECONDS / TICKS_PER_SECOND;
      const span = { from: wanted.from * perTick, to: wanted.to * perTick };
      const [block, bytes] = (output === 'flows' ? flowsIn : packetsIn)(span, span.from / NANOSECONDS);
      return { block, busy: (8 * bytes * TICKS_PER_SECOND) / link };
    },
  };
}
