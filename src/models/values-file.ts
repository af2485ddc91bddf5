import { invalidInput, SelfsimError } from '../base/errors.js';

export type ReadSeries = (path: string) => Promise<Float64Array>;

/** The numbers in the file that an option names. A reader's advice to use its own options cannot be followed here. */
export async function readValuesFile(option: string, path: string, readSeries: ReadSeries): Promise<number[]> {
  try {
    return Array.from(await readSeries(path));
  } catch (error) {
    if (!(error instanceof SelfsimError) || !/`(bin|column|input)`/.test(error.message)) throw error;
    throw invalidInput(
      `${path} is not one column of numbers, as \`${option}\` needs; selfsim convert can pick a column or bin packets`,
    );
  }
}
