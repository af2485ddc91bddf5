// It is read as JSON Lines.
import type { TraceInfo } from '../../trace/info.js';
import { type Format, timestampUnit } from '../format.js';

const options = { timestampUnit };

export const mooncake: Format<'mooncake', typeof options> = {
  name: 'mooncake',
  extensions: ['mooncake'],
  kinds: ['packets'],
  picksMarks: true,
  sequential: true,
  restartsClock: true,
  startOfPackets: /^\{"timestamp":[^,]*, ?"input_length"/,
  options,
  faultIn: ({ timestampUnit: unit = 'ms' }) =>
    !['ms', 's'].includes(unit) && 'mooncake takes `timestampUnit` ms, for AIPerf and vLLM, or s, for guidellm',
  partOptions: ({ timestampUnit: unit }) => ({ input: 'times', timeUnit: unit === 's' ? 's' : 'ms' }),
  open: async (info: TraceInfo, settings) => (await import('./writer.js')).mooncakeWriter(info, settings.timestampUnit),
};
