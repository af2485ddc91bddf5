// Scores the flows of a fitted twin against those of its capture.
import { parseOptions } from '../../base/options/parse.js';
import { deriveKey } from '../../base/random/key.js';
import { type Twin, twinSchema, upgraded } from '../../models/twin/options.js';
import { prepareTwin } from '../../models/twin/traffic.js';
import { FLOW_MARKS } from '../../trace/flows.js';
import { cutPackets } from '../../trace/packet-rows.js';
import type { PacketsSlice } from '../../trace/slice.js';
import { flowFigures, FlowMeter, flowScore } from '../flow-score.js';
import { decimals } from './digits.js';
import type { TwinModel } from './twin-file.js';

/** Of a longer capture only the beginning is scored, against as long a beginning of each twin. */
const MAX_PACKETS = 2 ** 19;
/** The twins have about this many packets in all, within these numbers of twins. */
const TWINS = { packets: 2 ** 20, least: 3, most: 11 };

function rounded<Figures extends Record<string, number>>(figures: Figures): Figures {
  return Object.fromEntries(Object.entries(figures).map(([name, value]) => [name, decimals(value, 3)])) as Figures;
}

export class FlowScorer {
  private readonly meter = new FlowMeter();
  private packets = 0;
  private seconds = 0;

  /** The capture's next packets, with times from its origin. */
  add(packets: PacketsSlice): void {
    const taken = cutPackets(packets, 0, MAX_PACKETS - this.packets);
    this.meter.add(taken);
    this.packets += taken.time.length;
    this.seconds = taken.time.at(-1) ?? this.seconds;
  }

  /** The model with `fitted.score.flows`, if it has flows and a score. */
  addTo(model: TwinModel): TwinModel {
    const { version, type, fitted, ...options } = model;
    const real = this.meter.finish();
    if (!real || !model.flows || !fitted.score) return model;
    const twin: Twin = upgraded(parseOptions(twinSchema, options));
    const [traffic, interval] = [prepareTwin(twin, FLOW_MARKS), twin.interval as number];
    const count = Math.max(TWINS.least, Math.min(TWINS.most, Math.floor(TWINS.packets / this.packets)));
    const twins = Array.from({ length: count }).flatMap((_, seed) => {
      const meter = new FlowMeter();
      const bins = Math.max(1, Math.round(this.seconds / interval));
      meter.add(traffic(deriveKey(`fit flows ${seed}`)).packets(0, bins, interval));
      const profile = meter.finish();
      return profile ? flowFigures(profile, real) : [];
    });
    if (twins.length === 0) return model;
    const { errors, distances } = flowScore(real, twins);
    const flows = { errors: rounded(errors), distances: rounded(distances) };
    return { ...model, fitted: { ...fitted, score: { ...fitted.score, flows } } };
  }
}
