import { flowListReader } from '../flow-lists.js';

const PICOSECONDS = 1e12;

export const read = flowListReader({
  expected: 'a connection of htsim with a start and a size',
  parse(line) {
    const [first, ...words] = line.split(/\s+/);
    if (first === 'Connections') return { count: Number(words[0]) };
    if (/^(Nodes$|#)/.test(first)) return {};
    const [source, destination] = first.split('->').map(Number);
    const after = (word: string): number => (words.includes(word) ? Number(words[words.indexOf(word) + 1]) : NaN);
    const flow = { time: after('start') / PICOSECONDS, size: after('size'), source, destination };
    return Object.values(flow).every(Number.isFinite) ? flow : undefined;
  },
});
