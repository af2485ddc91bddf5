// Each source's periods, drawn one at a time in plain JavaScript from the same random numbers as the kernel's.
import { resolveModel } from '../../src/models/resolve.js';
import { deriveKey } from '../../src/base/random/key.js';
import { Purpose } from '../../src/base/random/purpose.js';
import { Xoroshiro } from './random.js';

const FOR_EVER = 1e16;

export function quantile({ scale, limit }, shape, u) {
  const cut = (scale / limit) ** shape;
  const y = scale * (shape === 0 ? -Math.log(u) : (cut + u * (1 - cut)) ** (-1 / shape));
  return Math.max(1e-9, Math.min(y, limit * (1 - 1e-9)));
}

const knownQuantiles = new WeakMap();

/** The quantile as the kernel's table has it: Lagrange's cubic through four points of the 32nd of an octave. */
export function tabulated(distribution, u) {
  const width = 2 ** Math.floor(Math.log2(u)) / 32;
  const first = Math.floor(u / width) * width;
  const known = knownQuantiles.get(distribution) ?? knownQuantiles.set(distribution, new Map()).get(distribution);
  if (!known.has(first)) {
    const nodes = [0, 0.25, 0.75, 1].map((share) => first + share * width);
    known.set(first, [nodes, nodes.map((node) => quantile(distribution, distribution.shape, node))]);
  }
  const [nodes, values] = known.get(first);
  let sum = 0;
  for (let node = 0; node < 4; node++) {
    let weight = 1;
    for (const x of nodes) if (x !== nodes[node]) weight = (weight * (u - x)) / (nodes[node] - x);
    sum += weight * values[node];
  }
  return sum;
}

const lengthOf = (distribution, y) => Math.min(Math.floor(y) + distribution.offset, FOR_EVER);
const drawLength = (distribution, random) =>
  lengthOf(distribution, quantile(distribution, distribution.shape, random.uniform()));

function drawResidual(distribution, random) {
  const { shape, scale, limit } = distribution;
  const uncut = (power) => 1 - (scale / limit) ** power;
  const mean = shape === 0 ? scale : (scale * shape * uncut(shape - 1)) / (shape - 1) / uncut(shape);
  for (;;) {
    const weighted = random.uniform() * (mean + 1) < mean;
    let y = quantile(distribution, weighted && shape > 0 ? shape - 1 : shape, random.uniform());
    if (weighted && shape === 0) y += quantile(distribution, 0, random.uniform());
    y = Math.min(y, FOR_EVER ** 2);
    const length = Math.floor(y) + distribution.offset;
    if (random.uniform() * (y + 1) < length) return Math.min(Math.ceil(random.uniform() * length), FOR_EVER);
  }
}

/** Pairs of the ticks before a burst or train, and its cells or packets. */
function* onOffPeriods({ on, off, onShare, spacing }, start, random) {
  if (start.uniform() < onShare) {
    const underWay = Math.floor(start.uniform() * spacing);
    const left = drawResidual(on, start) - (underWay > 0 ? 1 : 0);
    const length = left || drawLength(on, start);
    yield [underWay + (left ? 0 : drawLength(off, start)), length];
  } else {
    const length = drawLength(on, start);
    yield [drawResidual(off, start), length];
  }
  const halves = (word) => [Number(word >> 32n), Number(word & 0xffffffffn)];
  for (;;) {
    const words = halves(random.word());
    const fractions =
      Math.min(...words) < 2 ** 16 ? halves(random.word()).map((more) => (more + 0.5) / 2 ** 32) : [0.5, 0.5];
    yield [off, on].map((distribution, side) =>
      lengthOf(distribution, tabulated(distribution, (words[side] + fractions[side]) / 2 ** 32)),
    );
  }
}

const normal = (random) => Math.sqrt(-2 * Math.log(random.uniform())) * Math.cos(2 * Math.PI * random.uniform());

/** As Marsaglia and Tsang print it. */
function gamma(shape, random) {
  if (shape === 1) return -Math.log(random.uniform());
  if (shape < 1) return gamma(shape + 1, random) * random.uniform() ** (1 / shape);
  const d = shape - 1 / 3;
  for (;;) {
    const x = normal(random);
    const v = (1 + x / Math.sqrt(9 * d)) ** 3;
    if (v > 0 && Math.log(random.uniform()) < 0.5 * x * x + d - d * v + d * Math.log(v)) return d * v;
  }
}

function* drawnGaps({ family, shape, scale }, random) {
  const draw = [
    () => 1,
    (bias) => gamma(shape + bias, random),
    (bias) => Math.exp(shape * normal(random) + bias * shape ** 2),
    (bias) => gamma(1 + bias / shape, random) ** (1 / shape),
  ][family];
  let exact = scale * draw(1) * random.uniform();
  for (;;) {
    yield Math.floor(exact);
    exact = scale * draw(0) + (family === 0 ? exact % 1 : random.uniform());
  }
}

function* gaps({ off, gaps }, start, random) {
  if (gaps) yield* drawnGaps(gaps, random);
  yield drawResidual(off, start) - 1;
  for (;;) yield lengthOf(off, tabulated(off, ((Number(random.word() >> 1n) + 0.5) / 2 ** 63) * (1 - Number.EPSILON)));
}

export async function parametersOf(spec) {
  const { model, options } = resolveModel(spec);
  return (await model.plan(options, { window: { from: 0, to: Infinity } })).parameters;
}

export function sourcesOf({ populations }, seed) {
  const key = deriveKey(String(seed));
  return populations
    .flatMap((population) => Array(population.count).fill(population))
    .map((population, index) => {
      const streams = [1, 0].map((step) => Xoroshiro.of(key, Purpose.source + step, index));
      return { ...population, periods: (population.on ? onOffPeriods : gaps)(population, ...streams) };
    });
}
