// `fit --report`: the page of `compare`, for a trace and the model that is fitted to it.
import { basename } from 'node:path';
import type { TwinModel } from '../../index.js';
import { readOptionsSchema, type InputOptions } from '../../src/formats/read-options.js';
import type { Source } from '../../src/io/source.js';
import { withTee } from '../cli/tee.js';
import type { PicturedComparison } from '../compare/compare.js';
import { compareWithProgress, writeCompareReport } from '../compare/print.js';
import { isRepeatable } from '../open/open.js';
import { twinFacts } from './print.js';

const PASSED_ON = [...Object.keys(readOptionsSchema.entries), 'signal', 'workers'];

/** Calls `fit` on the file, writes the page, and returns the model. Of `options`, those that say how to read are used. */
export async function fitWithReport(
  file: string,
  options: InputOptions,
  report: string,
  fit: (traffic: Source) => Promise<TwinModel>,
): Promise<TwinModel> {
  const reading = Object.fromEntries(Object.entries(options).filter(([name]) => PASSED_ON.includes(name)));
  const name = file === '-' ? 'standard input' : basename(file);
  async function fitAndCompare(forFit: Source, forPage: Source): Promise<[TwinModel, PicturedComparison]> {
    const fitting = fit(forFit);
    // A file is read twice in turn. A pipe is read by both at once, and the comparison keeps only its beginning.
    if (forFit === forPage) await fitting;
    const twin = fitting.then((model) => ({ traffic: model, name: 'the twin' }));
    return Promise.all([fitting, compareWithProgress({ traffic: forPage, name }, [twin], reading)]);
  }
  const [model, result] = (await isRepeatable(file))
    ? await fitAndCompare(file, file)
    : await withTee(file, options.signal, fitAndCompare);
  await writeCompareReport(report, result, { facts: twinFacts(model), warnings: model.fitted.warnings });
  return model;
}
