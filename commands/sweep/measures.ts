// What a sweep can measure, and the columns that each measure takes.
import { ESTIMATOR_NAMES } from '../../src/analysis/hurst/estimators.js';
import { invalidOption } from '../../src/base/errors.js';
import { alternatives, quote } from '../../src/base/text.js';
import type { ServerSettings } from '../../src/queue/server-settings.js';
import type { Target } from '../../src/queue/targets.js';
import { type Column, type Setting, settingText } from './results.js';

const DELAYS = ['delay.p50', 'delay.p90', 'delay.p99', 'delay.p999', 'delay.max'] as const;

/**
 * A group's name stands for its `main` members; the others are asked for by name. Stored results have the main members'
 * columns in this order, so those lists must never change.
 */
const GROUPS = {
  load: { main: ['achieved'], more: [] },
  series: { main: ['mean', 'sd', 'skewness', 'r1'], more: [] },
  hurst: { main: ESTIMATOR_NAMES, more: [] },
  verdict: { main: ['h', 'low', 'high', 'longRange'], more: [] },
  queue: { main: ['meanPopulation', 'maxPopulation', 'meanDelay', 'dropRate'], more: ['byteLossRate', ...DELAYS] },
  dimension: { main: ['link', 'buffer', 'utilization'], more: ['meanDelay', 'dropRate', 'byteLossRate', ...DELAYS] },
} as const;

export type Group = keyof typeof GROUPS;
export type Member<Name extends Group> = (typeof GROUPS)[Name]['main' | 'more'][number];
type Word =
  { [Name in Group]: Name | Member<Name> | `${Name}.${Member<Name>}` }[Group] | `${'' | 'queue.' | 'dimension.'}delay`;

/** Names of measures, or of whole groups. */
export type MeasureWords = Word | readonly Word[];

/** A measure is written "group.member". */
const MEASURES = Object.entries(GROUPS).flatMap(([group, { main, more }]) =>
  [...main, ...more].map((member, index) => ({ name: `${group}.${member}`, group, isMain: index < main.length })),
);

export const MEASURE_WORDS = Object.entries(GROUPS).map(([group, { main, more }]) => {
  const byName = more.length > 0 ? `; by name also ${more.join(', ')}` : '';
  return main.length > 1 ? `${group} (${main.join(', ')}${byName})` : group;
});

/** A member that two groups have belongs to the first, unless the word names the group too. */
function measuresNamed(word: unknown): string[] {
  const named = MEASURES.filter(({ name, group, isMain }) =>
    word === group ? isMain : typeof word === 'string' && `.${name}.`.includes(`.${word}.`),
  );
  if (named.length > 0) return named.filter(({ group }) => group === named[0].group).map(({ name }) => name);
  throw invalidOption(`\`measure\` must be a list of ${alternatives(MEASURE_WORDS)}, not ${quote(word)}`);
}

/** Returns the measures that `words` name, in one fixed order. */
export function measuresOf(words: MeasureWords): string[] {
  const named = new Set([words].flat().flatMap(measuresNamed));
  return MEASURES.map(({ name }) => name).filter((name) => named.has(name));
}

export function membersOf<Name extends Group>(measures: readonly string[], group: Name): Member<Name>[] {
  const prefix = `${group}.`;
  return measures.filter((name) => name.startsWith(prefix)).map((name) => name.slice(prefix.length) as Member<Name>);
}

type Settings = Record<string, Setting>;

const UNITS: Partial<Record<string, string>> = { link: 'bps', buffer: 'B' };

const orNull = (limit: number): number | null => (limit < Infinity ? limit : null);

function withUnit(name: string, value: Setting): string {
  return settingText(value) + (value === null ? '' : (UNITS[name] ?? ''));
}

/** In the order of the queues' results. A capacity or a buffer is named only where there are several. */
function queueColumns(
  measure: string,
  { utilization = [], link = [], capacity, buffer = [] }: ServerSettings,
): Column[] {
  const several = (name: string, limits: number[]): Settings[] =>
    limits.length > 1 ? limits.map((limit) => ({ [name]: orNull(limit) })) : [{}];
  const speeds: Settings[] = [
    ...utilization.map((utilization) => ({ utilization })),
    ...link.map((link) => ({ link })),
  ];
  const servers = several('buffer', buffer).flatMap((bytes) =>
    several('capacity', capacity).flatMap((packets) => speeds.map((speed) => ({ ...speed, ...packets, ...bytes }))),
  );
  return servers.map((settings) => {
    const words = Object.entries(settings).map(([name, value]) => withUnit(name, value));
    return { name: `${measure}@${words.join('/')}`, measure, settings };
  });
}

/** In the order of the targets. Only what differs between them is named, and what they give is not measured. */
function dimensionColumns(measure: string, targets: readonly Target[]): Column[] {
  if (measure === `dimension.${targets[0].link === undefined ? 'buffer' : 'link'}`) return [];
  const differing = (['link', 'buffer', 'loss', 'delay', 'percentile'] as const).filter((name) =>
    targets.some((target) => target[name] !== targets[0][name]),
  );
  return targets.map((target) => {
    const settings = Object.fromEntries(differing.map((name) => [name, orNull(target[name] as number)]));
    const words = differing.map((name) => `${name in UNITS ? '' : `${name}=`}${withUnit(name, settings[name])}`);
    return { name: words.length > 0 ? `${measure}@${words.join('/')}` : measure, measure, settings };
  });
}

export function columnsOf(measures: readonly string[], queue?: ServerSettings, targets?: Target[]): Column[] {
  return measures.flatMap((measure) => {
    if (queue && measure.startsWith('queue.')) return queueColumns(measure, queue);
    if (targets && measure.startsWith('dimension.')) return dimensionColumns(measure, targets);
    return { name: measure, measure };
  });
}
