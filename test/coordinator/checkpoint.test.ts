import { expect, test } from 'vitest';
import { unpackCheckpoint } from '../../coordinator/checkpoint.js';
import { parseRequest } from '../../coordinator/run/request.js';
import { Run } from '../../coordinator/run/run.js';

const PARTS = 12;

async function planned(model, given) {
  const request = parseRequest(model, { ...given, seed: 1 }, false);
  return { run: await Run.plan(request), end: request.timeline.window.to };
}

async function columnOf(run, name) {
  const pieces = [];
  for await (const slice of run.slices('copies')) pieces.push(new Uint8Array(slice[name].buffer));
  return Buffer.concat(pieces);
}

test.each([
  ['onoff', { type: 'onoff' }, { slots: 1.2e6, bin: 100, slice: 3e4 }, 'value'],
  ['mginf', { type: 'mginf' }, { samples: 2.4e5, slice: 7000 }, 'value'],
  ['a running sum', { type: 'fgn', marginal: 'gamma', mean: 5, cumulative: true }, { samples: 6e5 }, 'value'],
  ['trains', { type: 'trains' }, { duration: 0.6, slice: '12ms' }, 'time'],
  ['trains whose queue outlasts parts', { type: 'trains', load: 0.97 }, { duration: 0.06, slice: '1ms' }, 'time'],
  ['renewal', { type: 'renewal', gaps: 'gamma', cv: 2 }, { duration: 0.6, slice: '12ms' }, 'time'],
])('%s: parts that begin from saved states make the whole trace', async (_, model, options, column) => {
  const two = await planned(model, { ...options, workers: 2 });
  const windowOf = (part) => ({
    from: Math.round((two.end * part) / PARTS),
    to: Math.round((two.end * (part + 1)) / PARTS),
  });
  const pieces = [];
  let state;
  for (let index = 0; index < PARTS; index++) {
    const part = two.run.part({ window: windowOf(index) }, state);
    pieces.push(await columnOf(part, column));
    ({ state } = part);
  }
  expect(Buffer.concat(pieces).equals(await columnOf(two.run, column))).toBe(true);
  expect(unpackCheckpoint(state).tick).toBeGreaterThan(two.end / 2);

  // A state is really used, and fits another grouping of the sources.
  const later = windowOf(PARTS);
  const other = (await planned(model, { ...options, workers: 3 })).run;
  const expected = await columnOf(two.run.part({ window: later }), column);
  expect((await columnOf(other.part({ window: later }, state), column)).equals(expected)).toBe(true);
  const spoilt = Uint8Array.from(state);
  const { sources, handOver } = unpackCheckpoint(spoilt);
  if (sources.length > 0) sources.copyWithin(0, sources.length / 2);
  else new DataView(spoilt.buffer).setFloat64(24, handOver[0] + 1, true);
  expect((await columnOf(other.part({ window: later }, spoilt), column)).equals(expected)).toBe(false);
});
