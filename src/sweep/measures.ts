// What a sweep can measure, and the columns that it takes.
import { ESTIMATOR_NAMES } from '../analysis/hurst/names.js';
import { invalidOption } from '../errors.js';
import type { ServerSettings } from '../queue/options.js';
import { alternatives, quote } from '../text.js';
import { type Column, settingText } from './results.js';

const GROUPS = {
  load: ['achieved'],
  series: ['mean', 'sd', 'skewness', 'r1'],
  hurst: ESTIMATOR_NAMES,
  queue: ['meanPopulation', 'maxPopulation', 'meanDelay', 'dropRate'],
} as const;

export type Group = keyof typeof GROUPS;
type Member<Name extends Group> = (typeof GROUPS)[Name][number];
type Word = { [Name in Group]: Name | Member<Name> | `${Name}.${Member<Name>}` }[Group];

/** Each measure is "group.member". */
const MEASURES = Object.entries(GROUPS).flatMap(([group, members]) => members.map((member) => `${group}.${member}`));

export const MEASURE_WORDS = Object.entries(GROUPS).map(([group, members]) =>
  members.length > 1 ? `${group} (or any of ${members.join(', ')})` : group,
);

/** Names of measures, or of whole groups. */
export type MeasureWords = Word | readonly Word[];

/** The measures that `words` name, in one order however they were given. */
export function measuresOf(words: MeasureWords): string[] {
  const called = [words].flat().flatMap((word) => {
    const measures = MEASURES.filter((measure) => measure === word || measure.split('.').includes(word));
    if (measures.length > 0) return measures;
    throw invalidOption(`\`measure\` must be a list of ${alternatives(MEASURE_WORDS)}, not ${quote(word)}`);
  });
  return MEASURES.filter((measure) => called.includes(measure));
}

export function membersOf<Name extends Group>(measures: readonly string[], group: Name): Member<Name>[] {
  const members: readonly Member<Name>[] = GROUPS[group];
  return members.filter((member) => measures.includes(`${group}.${member}`));
}

/** In the order of the queues' results. A capacity is named only where there are several. */
function serversOf({ utilization = [], link = [], capacity }: ServerSettings): NonNullable<Column['server']>[] {
  const speeds = [...utilization.map((utilization) => ({ utilization })), ...link.map((link) => ({ link }))];
  if (capacity.length === 1) return speeds;
  return capacity.flatMap((most) => speeds.map((speed) => ({ ...speed, capacity: most < Infinity ? most : null })));
}

export function columnsOf(measures: readonly string[], queue?: ServerSettings): Column[] {
  return measures.flatMap((measure) => {
    if (!queue || !measure.startsWith('queue.')) return { name: measure, measure };
    return serversOf(queue).map((server) => {
      const words = Object.entries(server).map(([key, value]) => settingText(value) + (key === 'link' ? 'bps' : ''));
      return { name: `${measure}@${words.join('/')}`, measure, server };
    });
  });
}
