// What stays the same in a study, for its report.
import { withDigests } from '../../src/models/digests.js';
import { settingOf } from './grid.js';
import { MODEL_COLUMN, type Setting, settingText } from './results.js';
import type { Study, StudyRun } from './study.js';

/** Longer values, such as a twin's tables, are left out. */
const MAX_LENGTH = 60;

type Pair = [option: string, setting: Setting];

function fixedIn({ point, options }: StudyRun): Pair[] {
  // Neither measured data nor its digests are settings to show.
  const { version, digests, ...model } = withDigests(point.model);
  return Object.entries({ ...model, ...point.trace })
    .filter(([option]) => !Object.hasOwn(options, option))
    .map(([option, value]): Pair => [option, settingOf(value)])
    .filter(([, setting]) => settingText(setting).length <= MAX_LENGTH);
}

export function fixedSettings({ runs, spec }: Study): {
  fixed: Record<string, Setting>;
  models: [name: string, fixed: Record<string, Setting>][];
} {
  const runOfModel = new Map(runs.map((run) => [run.options[MODEL_COLUMN], run]));
  const models = [...runOfModel].map(([name, run]) => ({ name: String(name), pairs: fixedIn(run) }));
  const isShared = ([option, setting]: Pair): boolean =>
    models.every(({ pairs }) => pairs.some((pair) => pair[0] === option && pair[1] === setting));
  const method = (['analyze', 'queue', 'dimension'] as const).flatMap((group) =>
    Object.entries(spec[group] ?? {})
      .map(([option, value]): Pair => [`${group} ${option}`, String(value)])
      .filter(([, text]) => String(text).length <= MAX_LENGTH),
  );
  return {
    fixed: Object.fromEntries([...models[0].pairs.filter(isShared), ...method, ['seed', spec.seed]]),
    models: spec.models
      ? models.map(({ name, pairs }) => [name, Object.fromEntries(pairs.filter((pair) => !isShared(pair)))])
      : [],
  };
}
