// It is read as JSON Lines.
import * as v from 'valibot';
import { choice } from '../../base/options/fields.js';
import type { TraceInfo } from '../../trace/info.js';
import type { Format } from '../format.js';

const options = {
  timestampUnit: v.optional(choice('mooncake: ms for AIPerf, or s for guidellm (default: ms)', ['ms', 's'])),
};

export const mooncake: Format<'mooncake', typeof options> = {
  name: 'mooncake',
  extensions: ['mooncake'],
  kinds: ['packets'],
  picksMarks: true,
  sequential: true,
  restartsClock: true,
  startOfPackets: /^\{"timestamp":[^,]*, ?"input_length"/,
  options,
  partOptions: ({ timestampUnit = 'ms' }) => ({ input: 'times', timeUnit: timestampUnit }),
  open: async (info: TraceInfo, settings) => (await import('./writer.js')).mooncakeWriter(info, settings),
};
