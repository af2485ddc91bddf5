import type { SeriesSlice } from '../../trace/slice.js';
import { createProducer as createStream, type StreamParameters } from '../fgn/stream-producer.js';
import type { Producer, Span } from '../producer.js';
import type { Twin } from './options.js';
import { prepareTwin } from './traffic.js';
import { roundAtRandom, uniforms, STREAMS, usersOf } from './users.js';

/** The fgn model's stream, or else the twin whose users make the counts. */
export type TwinParameters =
  | {
      stream: StreamParameters;
      /** The trace held whole numbers, so the values between the marginal's points are rounded. */
      whole: boolean;
    }
  | UsersParameters;

interface UsersParameters {
  options: Twin;
  calibration?: { gain: number; offset: number };
}

function usersProducer({ options, calibration }: UsersParameters, key: Uint32Array): Producer {
  const traffic = prepareTwin(options)(key);
  const [user] = usersOf(1, key);
  function countsIn({ from, to }: Span): Float64Array {
    const counts = traffic.counts(from, to);
    if (!calibration) return counts;
    const values = counts.map((count) => calibration.gain * count + calibration.offset);
    if (!options.whole) return values;
    return uniforms(user, STREAMS.calibration, from, to).map((uniform, bin) => roundAtRandom(values[bin], uniform));
  }
  return { fixup: ({ wanted }) => ({ block: { kind: 'series', start: wanted.from, value: countsIn(wanted) } }) };
}

export function createProducer(parameters: TwinParameters, key: Uint32Array): Producer {
  if ('options' in parameters) return usersProducer(parameters, key);
  const producer = createStream(parameters.stream, key) as Producer;
  if (!parameters.whole) return producer;
  return {
    fixup(input) {
      const finished = producer.fixup(input);
      const { value } = finished.block as SeriesSlice;
      for (let index = 0; index < value.length; index++) value[index] = Math.floor(value[index] + 0.5);
      return finished;
    },
  };
}
