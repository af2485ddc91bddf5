// From a table to a trace: narrows the sample by `where`, chooses the columns' roles, checks them, and reads the rows.
import type { CompactRuns } from '../../trace/slice.js';
import { PACKET_WORDS, wordsInHeadings } from '../../trace/words.js';
import type { Contents, Reading, RunContents } from '../reader.js';
import { readArrivals } from './arrivals.js';
import { checkRoles } from './doubts.js';
import { readFlows, samplingColumn } from './flows.js';
import { parseRunsHeading } from './headings.js';
import { chooseRoles } from './roles.js';
import { type Rows, Selection } from './rows.js';
import { readSeries } from './series.js';
import type { Roles } from './shapes.js';
import { type Column, findColumn, means, type Table, MAX_LISTED, nameOf } from './table.js';
import { conditionsOf, narrowSamples } from './where.js';

/** The fields are the duration and the state. */
async function* runBlocks({ batches, error }: Rows): AsyncGenerator<CompactRuns> {
  let [end, lastState] = [0, -1];
  for await (const { values, lineOf, length } of batches) {
    const [duration, state] = values as Float64Array[];
    const start = end;
    for (let row = 0; row < length; row++) {
      const slots = duration[row];
      if (!(Number.isSafeInteger(slots) && slots > 0)) throw error(`a run cannot last ${slots} slots`, lineOf(row));
      if (state[row] !== 0 && state[row] !== 1) throw error(`a state must be 0 or 1, not ${state[row]}`, lineOf(row));
      if (state[row] === lastState) throw error('idle and busy runs must alternate', lineOf(row));
      lastState = state[row];
      end += slots;
      if (end > Number.MAX_SAFE_INTEGER) throw error('the runs last more than 2^53 slots', lineOf(row));
    }
    yield { kind: 'runs', start, firstState: state[0], duration };
  }
}

function readRuns({ main, second }: Roles, selection: Selection): RunContents {
  selection.add('duration', main, 'whole', 'number', 'slots');
  selection.add('state', second as Column, 'whole', 'number');
  const info = { kind: 'runs', start: 0, ...parseRunsHeading(main.headings[0]) } as const;
  return { kind: 'runs', info, blocks: runBlocks(selection.rows()) };
}

const READERS = { series: readSeries, times: readArrivals, gaps: readArrivals, flows: readFlows, runs: readRuns };

export function readTable(table: Table, reading: Reading): Contents {
  const { columns, rowName } = table;
  const { column: wanted, marks, marksFor = 'marks' } = reading.options;
  reading.columns = columns.map(({ index, headings, type }) => {
    return { number: index + 1, name: headings[0] || null, type, role: 'unused', unit: null, why: null };
  });
  const conditions = conditionsOf(columns, reading);
  narrowSamples(columns, conditions);
  for (const { column } of conditions) reading.columns[column.index].role = 'filter';

  const chosen = chooseRoles(table, reading);
  checkRoles(chosen, columns, reading);
  // A packet that stands for many is a flow of them.
  const isSampled = chosen.form === 'times' && chosen.second && !marks && samplingColumn(columns, reading);
  const roles: Roles = isSampled ? { ...chosen, form: 'flows' } : chosen;
  const { form, guessed, why } = roles;
  if (marks && form !== 'times' && form !== 'gaps')
    throw reading.error(`the columns of \`${marksFor}\` go with arrivals: add \`input\` times or gaps`);
  const { arrival } = wordsInHeadings(columns.map(({ headings }) => headings[0] ?? '')) ?? PACKET_WORDS;
  reading.describe(`${form === 'times' || form === 'gaps' ? `${arrival}s` : form}${guessed ? `, since ${why}` : ''}`);
  reading.columns[roles.main.index].why = why;

  const contents = READERS[form](roles, new Selection(table, conditions, reading, guessed), reading);
  const unused = columns.filter(({ index, type }) => type === 'number' && reading.columns[index].role === 'unused');
  if (unused.length > 0)
    reading.describe(
      `not used: ${unused.slice(0, MAX_LISTED).map(nameOf).join(', ')}${unused.length > MAX_LISTED ? ', …' : ''}`,
    );
  const { type, cells } = roles.clock ?? roles.main;
  const isLocal =
    type === 'date' && /:\d\d([.,]\d+)?( ?[ap]m)?$/i.test(cells[0] ?? '') && !/[+-]\d\d:\d\d$/.test(cells[0]);
  const columnFound = wanted !== undefined && findColumn(columns, wanted) !== undefined;
  const mayBeSample = form === 'times' && guessed && columns.length === 1 && !means(roles.main, 'time');
  return { ...contents, table: { rowName, columnFound, guessed, mayBeSample, isLocal } };
}
