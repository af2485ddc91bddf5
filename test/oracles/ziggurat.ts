// Marsaglia and Tsang's ziggurat with 1024 layers, one variate at a time.
import { Xoroshiro } from './random.js';

const [TAIL, AREA] = [4.038849846109504, 0.0012263246463530893];
const density = (x) => Math.exp((-x * x) / 2);
const EDGES = [AREA / density(TAIL), TAIL];
while (EDGES.length < 1024) EDGES.push(Math.sqrt(-2 * Math.log(density(EDGES.at(-1)) + AREA / EDGES.at(-1))));
EDGES.push(0);

function normal(random) {
  const word = random.word();
  const layer = Number(word & 1023n);
  const x = (Number(BigInt.asIntN(64, word) >> 11n) / 2 ** 52) * EDGES[layer];
  if (Math.abs(x) < EDGES[layer + 1]) return x;
  while (layer === 0) {
    const excess = -Math.log(random.uniform()) / TAIL;
    if (-2 * Math.log(random.uniform()) > excess * excess) return Math.sign(x) * (TAIL + excess);
  }
  const [floor, ceiling] = [density(EDGES[layer]), density(EDGES[layer + 1])];
  return floor + (ceiling - floor) * random.uniform() < density(x) ? x : normal(random);
}

export function normalsOf(key, purpose, index, length) {
  const random = Xoroshiro.of(key, purpose, index);
  return Array.from({ length }, () => normal(random));
}
