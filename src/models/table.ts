import { arfima } from './arfima/model.js';
import { fgn } from './fgn/model.js';
import { flows } from './flows/model.js';
import { mginf } from './mginf/model.js';
import { mix } from './mix/model.js';
import type { Model } from './model.js';
import { onoff } from './onoff/model.js';
import { poisson } from './poisson/model.js';
import { withProfile } from './profile/with-profile.js';
import { renewal } from './renewal/model.js';
import { trains } from './trains/model.js';
import { twin } from './twin/model.js';

/** Every model, under the name that users give as its `type`. */
export const MODELS = {
  onoff,
  trains,
  renewal,
  poisson,
  flows,
  mginf: withProfile(mginf),
  fgn: withProfile(fgn),
  arfima: withProfile(arfima),
  mix,
  twin: withProfile(twin),
} satisfies Record<string, Model>;

/**
 * The model as it feeds a queue: with the arrivals before its own link, unless it says `offered: false`. What has left
 * that link has queued already, and would hardly wait again. A model without a link of its own is returned as it is.
 */
export function asOffered<Spec extends object>(spec: Spec): Spec {
  const { type, offered = true } = spec as { type?: keyof typeof MODELS; offered?: unknown };
  const options = (type && MODELS[type]?.schema?.entries) ?? {};
  return 'offered' in options ? { ...spec, offered } : spec;
}
