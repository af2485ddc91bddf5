// The Poisson model one packet at a time, with the ziggurat as Marsaglia and Tsang describe it.
import { deriveKey } from '../../src/base/random/key.js';
import { Purpose } from '../../src/base/random/purpose.js';
import { Xoroshiro } from './random.js';

const [TAIL, AREA, BLOCK] = [7.69711747013105, 0.003949659822581557, 4096];
const widths = [AREA / Math.exp(-TAIL), TAIL];
while (widths.length < 256) widths.push(-Math.log(AREA / widths.at(-1) + Math.exp(-widths.at(-1))));
widths.push(0);

function exponential(random) {
  for (;;) {
    const word = random.word();
    const layer = Number(word & 255n);
    const x = (Number(word >> 11n) / 2 ** 53) * widths[layer];
    if (x < widths[layer + 1]) return x;
    if (layer === 0) return TAIL - Math.log(random.uniform());
    const [low, high] = [Math.exp(-widths[layer]), Math.exp(-widths[layer + 1])];
    if (low + random.uniform() * (high - low) < Math.exp(-x)) return x;
  }
}

/** The points of the process of rate 1, up to `end`. */
export function plainPoisson(seed, end) {
  const points = [];
  for (let block = 0; block * BLOCK < end; block++) {
    const random = Xoroshiro.of(deriveKey(String(seed)), Purpose.poisson, block);
    for (let at = exponential(random); at < BLOCK; at += exponential(random)) points.push(block * BLOCK + at);
  }
  return points.filter((point) => point < end);
}
