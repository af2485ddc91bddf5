// The packet models on one thread: list every packet, sort them, and send them one by one.
import { parametersOf, sourcesOf } from './sources.js';

function* arrivalsOf({ on, spacing, periods }) {
  let tick = 0;
  let accessFree = 0;
  for (const period of periods) {
    if (on) {
      tick += period[0];
      for (let packet = 0; packet < period[1]; packet++, tick += spacing) yield tick;
    } else {
      tick += period;
      const sent = Math.max(tick, accessFree);
      accessFree = sent + spacing;
      yield sent;
    }
  }
}

/** [time, size, source] of the packets that depart from tick `from` up to `to`. */
export async function plainPackets(spec, seed, from, to) {
  const parameters = await parametersOf(spec);
  const arrivals = [];
  sourcesOf(parameters, seed).forEach((source, index) => {
    for (const tick of arrivalsOf(source)) {
      if (tick >= to) break;
      arrivals.push({ tick, index, source });
    }
  });
  arrivals.sort((a, b) => a.tick - b.tick || a.index - b.index);
  let linkFree = 0;
  return arrivals.flatMap(({ tick, index, source }) => {
    const departure = Math.max(tick, linkFree);
    linkFree = departure + source.work;
    return departure >= from && departure < to ? [[departure / parameters.ticksPerSecond, source.size, index]] : [];
  });
}

export const triplesOf = ({ time, size, source }) => Array.from(time, (at, row) => [at, size[row], source[row]]);
