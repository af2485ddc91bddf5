// The answer of Prometheus's /api/v1/query_range, which holds one series for each set of labels:
//   { "status": "success", "data": { "resultType": "matrix", "result": [{ "metric": {…}, "values": [[time, "value"], …] }] } }
import { quote } from '../../base/text.js';
import { readRecords } from '../columns/records.js';
import type { Reader, Reading } from '../reader.js';
import { isObject, JsonCursor } from '../row-stream/json-cursor.js';
import { recordsOfRows, type RowBatch, type RowField, sampleRows } from '../row-stream/records.js';

type Labels = Map<string, string>;
type Point = [time: number, value: string];

const NAME_LABEL = '__name__';
const OWN_COLUMNS = ['timestamp', 'value'];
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

class RangeQuery {
  /** Of the series that is read. */
  chosen?: Labels;
  /** Of the first series in the file. */
  first?: Labels;

  constructor(
    private readonly json: JsonCursor,
    private readonly reading: Reading,
  ) {}

  /** The points of the one series whose labels meet `where`. */
  async *points(): AsyncGenerator<RowBatch<Point>> {
    const { json, reading } = this;
    for await (const key of json.keys()) {
      if (key === 'data') {
        yield* this.data();
        continue;
      }
      const value = await json.value();
      if (key === 'error') throw reading.error(`Prometheus reports the error ${quote(value)}`);
      if (key === 'warnings' && Array.isArray(value) && value.length > 0)
        reading.warn(`Prometheus warns ${quote(value[0])}`);
    }
    await json.finish('keep the answer to one query in a file');
  }

  private async *data(): AsyncGenerator<RowBatch<Point>> {
    const { json } = this;
    for await (const key of json.keys()) {
      if (key === 'result') yield* json.items(() => this.series());
      else {
        const value = await json.value();
        if (key === 'resultType' && value !== 'matrix' && value !== undefined) throw this.reading.error(NOT_A_RANGE);
      }
    }
  }

  private async *series(): AsyncGenerator<RowBatch<Point>> {
    const { json, reading } = this;
    let isChosen: boolean | undefined;
    // Points that come before their labels, which they do only after a tool has reordered the keys.
    let early: unknown;
    for await (const key of json.keys()) {
      if (key === 'metric') isChosen = this.choose(await json.value());
      else if (key === 'value') throw reading.error(NOT_A_RANGE);
      else if (key === 'histograms')
        throw reading.error('these are histograms: query their histogram_count() or histogram_sum()');
      else if (key !== 'values') await json.value();
      else if (isChosen === undefined) early = await json.value();
      else for await (const items of json.batches()) if (isChosen) yield this.checked(items);
    }
    if (isChosen && Array.isArray(early)) yield this.checked(early);
  }

  private checked(rows: unknown[]): RowBatch<Point> {
    if (!rows.every(isPoint)) throw this.reading.error('a point is not a time and a value in quotes');
    return { rows };
  }

  private choose(metric: unknown): boolean {
    const entries = Object.entries(isObject(metric) ? metric : {});
    const labels: Labels = new Map(entries.map(([name, value]) => [name, typeof value === 'string' ? value : '']));
    const { chosen } = this;
    this.first ??= labels;
    if (metric === undefined || !meetsWhere(labels, this.reading)) return false;
    if (!chosen) return Boolean((this.chosen = labels));
    const label = [...chosen.keys(), ...labels.keys()]
      .filter((name) => name !== NAME_LABEL)
      .concat(NAME_LABEL)
      .find((name) => chosen.get(name) !== labels.get(name));
    if (label === undefined) throw this.reading.error(`two series have the labels ${labelsText(labels)}`);
    const [one, other] = [chosen, labels].map((each) => quote(`${label}=${each.get(label) ?? ''}`));
    throw this.reading.error(
      `the answer holds several series: choose one with \`where\` ${one} or ${other}, or add them up with sum() in the query`,
    );
  }
}

export const read: Reader = async (input, reading) => {
  const query = new RangeQuery(new JsonCursor(input, reading), reading);
  const sampled = await sampleRows(query.points());
  const { chosen, first } = query;
  if (!chosen && first) throw reading.error(`no series meets \`where\`; the first has the labels ${labelsText(first)}`);
  if (!chosen || sampled.sample.rows.length === 0) throw reading.error('the query found no values');
  const { column, input: stated, where = [] } = reading.options;
  // A metric's name says what it counts, as in node_network_receive_bytes_total. Functions such as rate() remove it.
  const name = chosen.get(NAME_LABEL);
  if (!name && !stated) {
    reading.warn(
      'the answer does not say what its values are, so they are read as they stand; for a rate(), give `input` rates, and `count` bytes if it is of bytes',
    );
  }
  const valueField = name && column !== 'value' && !where.some((each) => each.column === 'value') ? name : 'value';
  const labels = new Set([...chosen.keys(), ...where.map((each) => each.column)]);
  const fields: RowField<Point>[] = [
    { name: 'timestamp', timeUnit: 's', cell: ([time]) => time },
    { name: valueField, cell: ([, value]) => (Number.isFinite(parseFloat(value)) ? Number(value) : value) },
    ...[...labels]
      .filter((label) => !OWN_COLUMNS.includes(label))
      .map((label) => ({ name: label, cell: () => chosen.get(label) ?? '' })),
  ];
  return readRecords({ ...recordsOfRows(fields, sampled), holds: 'series', valueField }, reading);
};
