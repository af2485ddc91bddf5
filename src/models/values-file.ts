import { restated, SelfsimError } from '../base/errors.js';

export type ReadSeries = (path: string) => Promise<Float64Array>;

/** The numbers in the file that an option names. A reader's advice to use its own options cannot be followed here. */
export async function readValuesFile(option: string, path: string, readSeries: ReadSeries): Promise<number[]> {
  try {
    return Array.from(await readSeries(path));
  } catch (error) {
    if (!(error instanceof SelfsimError && error.problem.remedy)) throw error;
    const remedy = `\`${option}\` needs one column of numbers; selfsim convert can pick a column or bin packets`;
    throw restated(error, { remedy });
  }
}
