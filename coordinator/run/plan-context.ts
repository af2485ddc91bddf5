import { stat } from 'node:fs/promises';
import type { PlanContext } from '../../src/models/model.js';
import type { Timeline } from './timeline.js';

/** What a planner needs of its context, except for the trial runs of `calibrate`. */
export function contextWithoutTrials({
  window,
  ticksPerSecond,
}: Timeline): Omit<PlanContext, 'measureLoad' | 'measureMean'> {
  const held = new Map<string, Uint8Array>();
  /** A pipe or a device may never end, and can be read only once, where a table is read once for each column. */
  async function sourceOf(path: string): Promise<string | Uint8Array> {
    const stats = await stat(path).catch(() => undefined);
    if (!held.has(path) && (path === '-' || stats?.isFIFO() || stats?.isCharacterDevice())) {
      const { readWholeFile } = await import('../../src/io/json-file.js');
      held.set(path, await readWholeFile(path, "a model's table from a pipe or a device"));
    }
    return held.get(path) ?? path;
  }
  return {
    window,
    ticksPerSecond,
    async readSeries(path, column) {
      const { readSeries } = await import('../../src/io/input/series.js');
      return (await readSeries(await sourceOf(path), column ? { column, input: 'series' } : {})).values;
    },
  };
}
