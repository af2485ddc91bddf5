import { flowListReader } from '../flow-lists.js';
import type { Reader } from '../reader.js';

const PER_SECOND = { us: 1e6, ps: 1e12 };
const HEAD_BYTES = 256;

export const read: Reader = (input, reading) => {
  const stated = /^# starts in (us|ps)\s/m.exec(input.bytes.toString('latin1', 0, HEAD_BYTES))?.[1];
  // `timeUnit` scales the numbers as they are written.
  const perSecond = reading.options.timeUnit ? 1 : PER_SECOND[stated === 'us' ? 'us' : 'ps'];
  if (!stated && !reading.options.timeUnit) {
    const says = 'the file does not state the unit of its starts, so they are read as picoseconds';
    const remedy = 'if it is for htsim_uec or Swift, give `timeUnit` us';
    reading.report({ code: 'assumed-picoseconds', says, remedy });
  }
  return flowListReader({
    expected: 'a connection of htsim with a start and a size',
    parse(line) {
      const [first, ...words] = line.split(/\s+/);
      if (first === 'Connections') return { count: Number(words[0]) };
      if (/^(Nodes$|#)/.test(first)) return {};
      const [source, destination] = first.split('->').map(Number);
      const after = (word: string): number => (words.includes(word) ? Number(words[words.indexOf(word) + 1]) : NaN);
      const flow = { time: after('start') / perSecond, size: after('size'), source, destination };
      return Object.values(flow).every(Number.isFinite) ? flow : undefined;
    },
  })(input, reading);
};
