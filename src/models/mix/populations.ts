// The `populations` option: a list of model objects, as data, as JSON, or as "onoff hurst=0.6; onoff hurst=0.9".
import type * as v from 'valibot';
import { invalidOption, restated } from '../../base/errors.js';
import { MAX_POPULATIONS } from '../link/population.js';
import { field } from '../../base/options/fields.js';
import { parseJson } from '../../base/options/json-text.js';
import type { burstsSchema } from '../onoff/options.js';
import type { poissonSchema } from '../poisson/options.js';
import type { renewalSchema } from '../renewal/options.js';
import type { trainsSchema } from '../trains/options.js';

type Spec<Type, Schema extends v.GenericSchema> = { type: Type } & v.InferInput<Schema>;
type PopulationSpec =
  | Spec<'onoff', typeof burstsSchema>
  | Spec<'trains', typeof trainsSchema>
  | Spec<'renewal', typeof renewalSchema>
  | Spec<'poisson', typeof poissonSchema>;

const TYPES: unknown[] = ['onoff', 'trains', 'renewal', 'poisson'];

export type GivenPopulation = { type: string } & Record<string, unknown>;

function fromWords(text: string): Record<string, unknown> {
  const [type, ...settings] = text.trim().split(/\s+/);
  const camelCase = (name: string): string => name.replace(/-(.)/g, (_, letter: string) => letter.toUpperCase());
  const pairs = settings.map((setting) => setting.split(/=(.*)/)).map(([name, value = '']) => [camelCase(name), value]);
  return { ...Object.fromEntries(pairs), type };
}

function fromText(text: string): unknown {
  if (!text.trimStart().startsWith('[')) return text.replace(/;\s*$/, '').split(';').map(fromWords);
  return parseJson(text, (problem) => invalidOption(`in \`populations\`, ${problem}`));
}

export const populationsField = field<string | readonly PopulationSpec[], GivenPopulation[]>(
  {
    help: 'the populations, each with its own options: all onoff, or any of trains, renewal and poisson',
    accepts: `1 to ${MAX_POPULATIONS} models, all onoff or any of trains, renewal and poisson, such as "onoff hurst=0.6 load=0.3; onoff hurst=0.9 load=0.1"`,
    placeholder: 'list',
  },
  (value) => {
    const list = typeof value === 'string' ? fromText(value) : value;
    if (!Array.isArray(list) || list.length > MAX_POPULATIONS) return undefined;
    return list.length > 0 && list.every((item) => TYPES.includes(item?.type)) ? list : undefined;
  },
);

/** Reads each population's options, so that an error says which population it is about. */
export function readEach<Options>(
  populations: GivenPopulation[],
  read: (type: string, options: unknown) => Options,
): Options[] {
  return populations.map(({ type, ...options }, index) => {
    try {
      return read(type, options);
    } catch (error) {
      throw restated(error, { about: `in number ${index + 1} of \`populations\``, namesFields: true });
    }
  });
}
