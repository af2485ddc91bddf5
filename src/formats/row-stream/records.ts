// Turns a stream of parsed rows, of any shape, into the records that `readRecords` takes.
import type { Cell, RecordBatch, RecordField, Records } from '../columns/records.js';

export interface ParsedRows<Row> {
  rows: Row[];
  /** The line of each row, in a format that has lines. */
  lines?: number[];
}

export interface RowField<Row> extends RecordField {
  cell(row: Row): Cell;
}

interface SampledRows<Row> {
  sample: ParsedRows<Row>;
  /** Every row, those of the sample too. */
  batches: AsyncIterable<ParsedRows<Row>>;
}

export const SAMPLE_ROWS = 500;
/** It bounds the memory of a sample of very long rows. */
const MAX_SAMPLE_BATCHES = 16;

export async function sampleRows<Row>(
  source: AsyncIterable<ParsedRows<Row>> | ParsedRows<Row>[],
): Promise<SampledRows<Row>> {
  const iterator = Array.isArray(source) ? source.values() : source[Symbol.asyncIterator]();
  const held: ParsedRows<Row>[] = [];
  for (let rows = 0; rows < SAMPLE_ROWS && held.length < MAX_SAMPLE_BATCHES;) {
    const { done, value } = await iterator.next();
    if (done) break;
    if (value.rows.length > 0) held.push(value);
    rows += value.rows.length;
  }
  const sample = {
    rows: held.flatMap(({ rows }) => rows.slice(0, SAMPLE_ROWS)).slice(0, SAMPLE_ROWS),
    lines: held[0]?.lines && held.flatMap(({ lines = [] }) => lines.slice(0, SAMPLE_ROWS)),
  };
  async function* batches(): AsyncGenerator<ParsedRows<Row>> {
    yield* held.splice(0);
    for (let next = await iterator.next(); !next.done; next = await iterator.next()) yield next.value;
  }
  return { sample, batches: batches() };
}

export function recordsOfRows<Row>(fields: RowField<Row>[], { sample, batches }: SampledRows<Row>): Records {
  function cellsOf({ rows, lines }: ParsedRows<Row>, wanted: number[]): RecordBatch {
    const cells = fields.map(({ cell }, index) => (wanted.includes(index) ? rows.map((row) => cell(row)) : undefined));
    return { length: rows.length, cells, lineOf: lines && ((row) => lines[row]) };
  }
  return {
    fields,
    sample: cellsOf(sample, [...fields.keys()]),
    async *batches(wanted) {
      for await (const batch of batches) if (batch.rows.length > 0) yield cellsOf(batch, wanted);
    },
  };
}
