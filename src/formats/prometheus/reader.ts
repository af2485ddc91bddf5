// The answer of Prometheus's /api/v1/query_range, which holds one series for each set of labels:
//   { "status": "success", "data": { "resultType": "matrix", "result": [{ "metric": {…}, "values": [[time, "value"], …] }] } }
import { quote } from '../../base/text.js';
import { readRows, type ParsedRows, type RowField } from '../columns/records.js';
import type { Reader, Reading } from '../reader.js';
import { isObject, type JsonObject, readDocument } from '../row-stream/json.js';

type Labels = Map<string, string>;
type Point = [time: number, value: string];

interface Series {
  labels: Labels;
  points: unknown;
}

const NAME_LABEL = '__name__';
const OWN_COLUMNS = ['timestamp', 'value'];
const NO_VALUES = 'the query found no values';
const NOT_A_RANGE = 'this is the answer to an instant query: ask /api/v1/query_range, with a start, an end and a step';

function isPoint(item: unknown): item is Point {
  return Array.isArray(item) && typeof item[0] === 'number' && typeof item[1] === 'string';
}

function labelsText(labels: Labels): string {
  return quote(Array.from(labels, ([name, value]) => `${name}=${value}`).join(', '));
}

/** Values that are given for the same label are alternatives. As in Prometheus, a label that is absent is empty. */
function meetsWhere(labels: Labels, { options: { where = [] } }: Reading): boolean {
  return where.every(({ column, value, isNegated }) => {
    const label = labels.get(column) ?? '';
    if (OWN_COLUMNS.includes(column)) return true;
    if (isNegated) return label !== value;
    return where.some((other) => other.column === column && !other.isNegated && other.value === label);
  });
}

function seriesInAnswer({ data, error, warnings }: JsonObject, reading: Reading): Series[] {
  if (error !== undefined) throw reading.error(`Prometheus reports the error ${quote(error)}`);
  if (Array.isArray(warnings) && warnings.length > 0)
    reading.incomplete(`Prometheus warns ${quote(warnings[0])}, so the answer may lack data`);
  const { resultType = 'matrix', result } = isObject(data) ? data : {};
  if (resultType !== 'matrix') throw reading.error(NOT_A_RANGE);
  return (Array.isArray(result) ? result : []).map((series: unknown) => {
    if (!isObject(series) || !isObject(series.metric)) throw reading.error('a series has no "metric" with its labels');
    if (series.value) throw reading.error(NOT_A_RANGE);
    if (series.histograms)
      throw reading.error('these are histograms: query their histogram_count() or histogram_sum()');
    const labels = Object.entries(series.metric).map(
      ([name, value]) => [name, typeof value === 'string' ? value : ''] as const,
    );
    return { labels: new Map(labels), points: series.values };
  });
}

/** The one series whose labels meet `where`. */
function chooseSeries(all: Series[], reading: Reading): Series {
  if (all.length === 0) throw reading.error(NO_VALUES);
  const [chosen, next] = all.filter(({ labels }) => meetsWhere(labels, reading));
  if (!chosen) throw reading.error(`no series meets \`where\`; the first has the labels ${labelsText(all[0].labels)}`);
  if (!next) return chosen;
  const label = [...chosen.labels.keys(), ...next.labels.keys()]
    .filter((name) => name !== NAME_LABEL)
    .concat(NAME_LABEL)
    .find((name) => chosen.labels.get(name) !== next.labels.get(name));
  if (label === undefined) throw reading.error(`two series have the labels ${labelsText(next.labels)}`);
  const [one, other] = [chosen, next].map(({ labels }) => quote(`${label}=${labels.get(label) ?? ''}`));
  throw reading.error(
    `the answer holds several series: choose one with \`where\` ${one} or ${other}, or add them up with sum() in the query`,
  );
}

export const read: Reader = async (input, reading) => {
  const advice = { tooLarge: 'query fewer series', several: 'keep the answer to one query in a file' };
  const answer = await readDocument(input, reading, advice);
  const { labels: chosen, points } = chooseSeries(seriesInAnswer(answer, reading), reading);
  if (!Array.isArray(points) || points.length === 0) throw reading.error(NO_VALUES);
  if (!points.every(isPoint)) throw reading.error('a point is not a time and a value in quotes');
  const { column, where = [] } = reading.options;
  // A metric's name says what it counts, as in node_network_receive_bytes_total. Functions such as rate() remove it.
  const name = chosen.get(NAME_LABEL);
  const valueField = name && column !== 'value' && !where.some((each) => each.column === 'value') ? name : 'value';
  const labels = new Set([...chosen.keys(), ...where.map((each) => each.column)]);
  const fields: RowField<Point>[] = [
    { name: 'timestamp', timeUnit: 's', cell: ([time]) => time },
    { name: valueField, cell: ([, value]) => (Number.isFinite(parseFloat(value)) ? Number(value) : value) },
    ...[...labels]
      .filter((label) => !OWN_COLUMNS.includes(label))
      .map((label) => ({ name: label, cell: () => chosen.get(label) ?? '' })),
  ];
  async function* whole(rows: Point[]): AsyncGenerator<ParsedRows<Point>> {
    yield { rows };
  }
  return readRows(whole(points), reading, () => ({ fields, holds: 'series', valueField }));
};
