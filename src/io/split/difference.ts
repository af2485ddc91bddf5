// Whether a folder's manifest and a new call name the same files.
import { isDeepStrictEqual } from 'node:util';
import { figure, quote } from '../../base/text.js';
import { FORMATS } from '../../formats/choose.js';
import type { ManifestHead } from './manifest.js';

/** These are compared as positions, which do not depend on how a length was written. */
const COMPARED_APART = ['slots', 'samples', 'duration', 'start', 'seed'];

/** A plan adds the model, which may take long. All else can be compared before it. */
export type Unplanned = Omit<ManifestHead, 'model'> & Partial<Pick<ManifestHead, 'model'>>;

function comparedSettings(head: Unplanned): Record<string, unknown> {
  const { seed, unit, start, split, encoding, options } = head;
  return {
    ...Object.fromEntries(Object.entries(options).filter(([name]) => !COMPARED_APART.includes(name))),
    ...FORMATS[encoding.format].defaults?.former,
    ...encoding.options,
    seed,
    format: encoding.format,
    gzip: encoding.gzip,
    start: `${figure(start, 17)} ${unit}`,
    split: `${figure(split, 17)} ${unit}`,
  };
}

/** `stored` is JSON, which leaves out what is undefined. */
export function firstDifference(stored: Record<string, unknown>, given: object): string | undefined {
  const wanted = JSON.parse(JSON.stringify(given)) as Record<string, unknown>;
  const name = Object.keys({ ...wanted, ...stored }).find((key) => !isDeepStrictEqual(stored[key], wanted[key]));
  if (name === undefined) return undefined;
  if (name === 'digests') return 'the measured data of the model differs';
  const option = name === 'type' ? 'the model' : `\`${name}\``;
  const values = [stored[name], wanted[name]];
  if (values.every((value) => typeof value === 'object')) return `${option} differs`;
  const [there, here] = values.map((value) => (value === undefined ? 'not set' : quote(value)));
  return `${option} is ${there} there, and ${here} here`;
}

/** The first way in which the traces or their files differ, apart from their lengths. */
export function differenceOf(stored: ManifestHead, wanted: Unplanned): string | undefined {
  if (stored.streamVersion !== wanted.streamVersion) {
    return `it has stream version ${stored.streamVersion}, and this selfsim makes ${wanted.streamVersion}`;
  }
  const { version, ...model } = wanted.model ?? {};
  return (
    (wanted.model && firstDifference(stored.model, { ...model, version: stored.model.version })) ??
    firstDifference(comparedSettings(stored), comparedSettings(wanted))
  );
}
