// The options of a fit, beside those that say how to read the trace.
import * as v from 'valibot';
import { choice, field, toggle } from '../../base/options/fields.js';
import { type Extent, parseExtent } from '../../base/options/quantity.js';
import { columns } from '../../formats/read-options.js';
import { correlationField, lagsField } from '../../models/twin/options.js';
import { METHODS } from '../../models/twin/tables.js';

const WEEKS = /^\s*(\d+(?:\.\d+)?)\s*w(?:eeks?)?\s*$/;
const WEEK = 604_800;

type Period = Extent | 'auto' | 'none';

function readPeriod(value: unknown): Period | undefined {
  if (value === 'auto' || value === 'none') return value;
  const weeks = typeof value === 'string' && WEEKS.exec(value);
  const extent = weeks ? { amount: WEEK * Number(weeks[1]), isTime: true } : parseExtent(value);
  return extent && extent.amount > 0 && extent.amount < Infinity ? extent : undefined;
}

export const fitSchema = v.strictObject({
  method: v.optional(
    choice('auto tries those that keep only statistics and takes the best; resample stores the trace itself', [
      'auto',
      ...METHODS,
    ]),
    'auto',
  ),
  period: v.optional(
    field<number | string, Period>(
      {
        help: 'the cycle to keep, such as 24h or 1w; a bare number is bins',
        accepts: 'auto, none, a number of bins, or a time such as 24h or 1w',
        placeholder: 'length',
      },
      readPeriod,
    ),
    'auto',
  ),
  verbatim: v.optional(
    columns('marks that keep their real values; other text becomes pseudonyms, and numbers keep four digits'),
  ),
  flows: v.optional(toggle("leave a capture's flows out of its twin"), true),
  correlation: v.optional(correlationField),
  lags: v.optional(
    lagsField(
      'the last lag with any correlation (default: a quarter of the bins, or a sixteenth with `method` counts)',
    ),
  ),
});

export type FitSettings = v.InferOutput<typeof fitSchema> & { isUnstored?: boolean };
