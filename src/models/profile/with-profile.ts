import * as v from 'valibot';
import { invalidOption } from '../../base/errors.js';
import type { OptionsSchema } from '../../base/options/parse.js';
import { noFlowsNote } from '../../trace/flows.js';
import type { Model } from '../model.js';
import { checkProfile, profileEntries, type ProfileOptions } from './fields.js';

type Extended<Schema extends OptionsSchema> = v.StrictObjectSchema<
  Schema['entries'] & typeof profileEntries,
  undefined
>;

/** Gives a model of a series the options `profile` and `repeat`. The workers apply the profile to each slice. */
export function withProfile<Schema extends OptionsSchema>(model: Model<Schema>): Model<Extended<Schema>, 'series'> {
  function split(options: ProfileOptions): [ProfileOptions, v.InferOutput<Schema>] {
    const { profile, repeat, ...own } = options;
    // A twin's flows are dealt onto its own counts, which a profile changes.
    if (profile !== undefined) delete (own as { flows?: unknown }).flows;
    return [{ profile, repeat }, own];
  }
  return {
    ...model,
    kind: 'series',
    schema: v.strictObject({ ...model.schema.entries, ...profileEntries }) as Extended<Schema>,
    shape(options) {
      const [given, own] = split(options);
      checkProfile(given);
      if (given.profile && own.cumulative)
        throw invalidOption('`profile` scales a rate, and `cumulative` makes a running total');
      return model.shape(own);
    },
    async plan(options, context) {
      const [request, own] = split(options);
      if (request.profile === undefined) return model.plan(own, context);
      const [{ planProfile }, { Profile }] = await Promise.all([import('./plan.js'), import('./profile.js')]);
      const { shape, given } = await planProfile(request, context, { perSecond: context.ticksPerSecond });
      const plan = await model.plan(own, context);
      if (!plan.mean) throw invalidOption('`profile` scales a rate, and this series has a mean of 0: give it a `mean`');
      return {
        ...plan,
        options: { ...plan.options, ...given },
        profile: shape,
        notes: [...(plan.notes ?? []), ...('flows' in options ? [noFlowsNote('profile')] : [])],
        mean: plan.mean * new Profile(shape).peak,
      };
    },
  };
}
