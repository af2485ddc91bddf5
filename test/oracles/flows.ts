// The flows model without seeking: every block of every class over a long range, and then every packet, sorted.
import { deriveKey } from '../../src/base/random/key.js';
import { Purpose } from '../../src/base/random/purpose.js';
import { Xoroshiro } from './random.js';

/** Rows of [nanoseconds, source, destination, size] for Pareto sizes, from `from` to `to` seconds. */
export function plainFlows({ rate, hosts, sizes: { shape, scale, limit } }, seed, from, to) {
  const cut = (scale / limit) ** shape;
  const above = (bytes) => Math.min(1, Math.max(0, ((scale / bytes) ** shape - cut) / (1 - cut)));
  const flows = [];
  for (let octave = 1; 2 ** (octave - 1) < limit; octave++) {
    const share = above(2 ** (octave - 1)) - above(2 ** octave);
    for (let block = Math.floor((from * rate * share) / 64); share > 0 && 64 * block < to * rate * share; block++) {
      const random = Xoroshiro.of(deriveKey(String(seed)), Purpose.flows + octave, block);
      for (let offset = -Math.log(random.uniform()); offset < 64; offset -= Math.log(random.uniform())) {
        const position = block < 0 ? 64 * (block + 1) - offset : 64 * block + offset;
        const size = scale * (cut + (above(2 ** octave) + random.uniform() * share) * (1 - cut)) ** (-1 / shape);
        const destination = Math.floor(random.uniform() * hosts);
        const others = [...Array(hosts).keys()].filter((host) => host !== destination);
        const source = others[Math.floor(random.uniform() * others.length)];
        flows.push([Math.floor((position / (rate * share)) * 1e9), source, destination, Math.round(size)]);
      }
    }
  }
  return flows.filter(([start]) => start >= from * 1e9 && start < to * 1e9).sort((a, b) => a[0] - b[0]);
}

/** Rows of [seconds, size, source]. */
export function plainFlowPackets(flows, { peak, packetSize }, from, to) {
  const packets = [];
  for (const [start, source, , size] of flows) {
    for (let packet = 0; packet * packetSize < size; packet++) {
      const time = Math.floor(start + packet * (packetSize * (8e9 / peak))) / 1e9;
      if (time >= from && time < to) packets.push([time, Math.min(packetSize, size - packet * packetSize), source]);
    }
  }
  return packets.sort((a, b) => a[0] - b[0]);
}
