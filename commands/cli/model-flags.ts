import { MODEL_VERSION } from '../../src/models/resolve.js';
import { refuseUnused } from '../../src/models/twin/options.js';

/** Options that set one thing in different ways. In each row, one list of options excludes the other lists. */
const ALTERNATIVES: string[][][] = [
  [['rate'], ['load']],
  [['hurst'], ['shape'], ['onShape', 'offShape'], ['d'], ['acf']],
  [['hurst', 'meanSize', 'maxSize'], ['flowSizes']],
];

/** The model of a file with the user's flags over it. A flag also displaces the file's other way of saying the same. */
export function withModelFlags(saved: object, flags: Record<string, unknown>): Record<string, unknown> {
  const own = saved as Record<string, unknown>;
  // A twin's file has both `hurst` and `acf`, and its `correlation` chooses between them.
  if (own.type === 'twin') {
    refuseUnused({ ...saved, ...flags }, { hurst: 'hurst' in flags, lags: 'lags' in flags });
    return { ...saved, ...flags };
  }
  const isGiven = (names: string[]): boolean => names.some((name) => name in flags);
  const displaced = ALTERNATIVES.flatMap((ways) =>
    ways.some(isGiven) ? ways.filter((way) => !isGiven(way)).flat() : [],
  );
  // These belong to one family of gaps, and poisson's link belongs to its load.
  if ('gaps' in flags && flags.gaps !== (own.gaps ?? 'pareto')) displaced.push('hurst', 'shape', 'cv');
  if ('rate' in flags && own.type === 'poisson') displaced.push('link');
  // With flags it is a new model, and so has no stored trace that excuses a miss. Its own data, given again, changes nothing.
  const isChanged = Object.keys(flags).some((name) => !(name in Object(own.digests)));
  if (isChanged && own.version === MODEL_VERSION) displaced.push('version');
  const kept = (options: object): Record<string, unknown> =>
    Object.fromEntries(Object.entries(options).filter(([name]) => !displaced.includes(name)));
  return { ...kept(saved), ...(own.digests !== undefined && { digests: kept(Object(own.digests)) }), ...flags };
}
