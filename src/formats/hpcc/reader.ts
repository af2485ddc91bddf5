import { flowListReader } from '../flow-lists.js';

export const read = flowListReader({
  expected: "a flow of HPCC's list",
  parse(line) {
    const numbers = line.split(/\s+/).map(Number);
    if (!numbers.every(Number.isFinite)) return undefined;
    const [source, destination, , , size, time] = numbers;
    if (numbers.length === 1) return { count: numbers[0] };
    return numbers.length === 6 ? { time, size, source, destination } : undefined;
  },
});
