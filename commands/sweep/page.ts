import { figure } from '../../src/base/text.js';
import { withDigests } from '../../src/models/digests.js';
import type { Content } from '../../src/report/markup.js';
import { facts, grid, groupedTable, plotWithFiles, renderPage, section, table } from '../../src/report/page.js';
import { labelOf, MEASURE_LABELS, sweepCharts } from './charts.js';
import { settingOf } from './points.js';
import {
  MODEL_COLUMN,
  type Setting,
  settingText,
  describeMean,
  describeSettings,
  type SweepResult,
} from './results.js';
import type { Study, StudyRun } from './study.js';
import { tidyCsv, type TidyMean, tidyMeans } from './tidy-means.js';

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

/** The settings that all runs share and, in a sweep of several models, the other fixed settings of each. */
function fixedSettings({ runs, spec }: Study): { fixed: Settings; models: [name: string, fixed: Settings][] } {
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

/** More than these would make a page too slow to draw, and to read. */
const MAX_CHARTS = 48;
const MAX_TABLE_ROWS = 2000;

type Settings = Record<string, Setting>;

function tableOfMeans(means: TidyMean[], replications: number): Content {
  const groups = [...new Set(means.map(({ measure }) => measure))].map((measure) => ({
    title: MEASURE_LABELS[measure].join(': '),
    rows: means
      .filter((each) => each.measure === measure)
      .map((each) => [labelOf(each.at), describeMean(each, replications), each.noted > 0 ? figure(each.noted) : '']),
  }));
  return groupedTable(['', 'mean', means.some(({ noted }) => noted > 0) ? 'runs with a note' : ''], groups);
}

/** `name` is that of the spec's file. */
export function sweepReport({ rows, means, warnings }: SweepResult, study: Study, name: string): string {
  const {
    columns,
    spec: { replications },
  } = study;
  const { fixed, models } = fixedSettings(study);
  const tidy = tidyMeans(means, columns);
  const charts = sweepCharts(tidy);
  const firstOf = (shown: number, all: number): string =>
    all > shown ? ` These are the first ${figure(shown)} of ${figure(all)}.` : '';
  const fixedTexts = Object.fromEntries(Object.entries(fixed).map(([option, value]) => [option, settingText(value)]));
  const modelRows = models.map(([model, settings]) => [model, describeSettings(settings)]);
  return renderPage({
    title: name,
    subtitle: 'A sweep',
    warnings,
    body: [
      facts({ ...fixedTexts, replications: figure(replications), runs: figure(rows.length) }),
      section(
        'Plots',
        `Means over the replications, with their 95% confidence intervals.${firstOf(MAX_CHARTS, charts.length)}`,
        grid(
          charts.slice(0, MAX_CHARTS).map(({ chart, cells }) => plotWithFiles(chart, cells[0].measure, tidyCsv(cells))),
        ),
      ),
      models.length > 0 &&
        section('Models', 'The fixed options in which they differ.', table([[MODEL_COLUMN, 'options'], ...modelRows])),
      section(
        'Means',
        `Each mean with its 95% confidence interval.${firstOf(MAX_TABLE_ROWS, tidy.length)}`,
        tableOfMeans(tidy.slice(0, MAX_TABLE_ROWS), replications),
      ),
    ],
  });
}
