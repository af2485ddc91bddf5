import { TRACE_KINDS } from '../../trace/slice.js';
import { LAYOUT_OPTIONS, type Format, type Probe, withTime } from '../format.js';

/** An object on each line. A lone object may be a model or a sweep's spec instead, unless the name says otherwise. */
function resembles({ lines, isAll, isNamedSo }: Probe): boolean {
  const [first = '', second] = lines;
  if (lines.filter((line) => /^\{\s*".*\}$/.test(line)).length > 1) return true;
  if (!/^\{\s*"/.test(first)) return false;
  if (isNamedSo) return first.endsWith('}') || second === undefined;
  if (second !== undefined) return first.endsWith('}') && second.startsWith('{');
  return !/"(type|version|model)"\s*:/.test(first) && (!isAll || /^[^[]*:\s*-?\d/.test(first));
}

const options = { withTime };

export const jsonl: Format<'jsonl', typeof options> = {
  name: 'jsonl',
  extensions: ['jsonl', 'ndjson'],
  kinds: [...TRACE_KINDS, 'flows'],
  holdsMarks: true,
  options,
  startOfPackets: /^\{"time":[^,]*,"size":\d+\}/,
  resembles,
  refuses: LAYOUT_OPTIONS,
  reader: () => import('./reader.js'),
  open: async (info) => (await import('./writer.js')).jsonlWriter(info),
};
