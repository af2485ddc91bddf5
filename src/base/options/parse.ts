import * as v from 'valibot';
import { invalidInput, invalidOption, SelfsimError } from '../errors.js';
import { alternatives, quote } from '../text.js';

export type OptionsSchema = v.StrictObjectSchema<v.ObjectEntries, undefined>;

function explain(issue: v.BaseIssue<unknown>, schema: OptionsSchema): string {
  const path = issue.path?.map(({ key }) => String(key)) ?? [];
  const name = `\`${path.join('.')}\``;
  if (path.length === 0) return `the options must be an object, not ${quote(issue.input)}`;
  if (issue.expected === 'never') {
    const known = Object.keys(schema.entries).map((key) => `\`${key}\``);
    return path.length > 1 ? `${name} is not known` : `${name} is not known here: use ${alternatives(known)}`;
  }
  if (issue.input === undefined) return `${name} is missing`;
  const accepts = issue.type === 'raw_transform' ? issue.message : `of type ${issue.expected ?? issue.type}`;
  return `${name} must be ${accepts}, not ${quote(issue.input)}`;
}

/** Checks `input` and fills in the defaults, or throws an error that names the first bad option and what it takes. */
export function parseOptions<Schema extends OptionsSchema>(schema: Schema, input: unknown): v.InferOutput<Schema> {
  const result = v.safeParse(schema, input, { abortEarly: true });
  if (result.success) return result.output;
  throw invalidOption(explain(result.issues[0], schema));
}

/** An error about options that came from `file`, restated to name the file and a field of it, not a flag. */
export function blameFile(file: string, error: unknown): unknown {
  if (!(error instanceof SelfsimError) || error.code !== 'INVALID_OPTION') return error;
  const about = [file, error.problem.about].filter(Boolean).join(': ');
  return invalidInput({ ...error.problem, about, namesFields: true });
}

/** Runs `read` on options that came from `file`. */
export function inFile<Result>(file: string, read: () => Result): Result {
  try {
    return read();
  } catch (error) {
    throw blameFile(file, error);
  }
}

/** Refuses a stored object whose version is not one from 1 to `newest`. One that states none is taken to be current. */
export function checkVersion(name: string, version: unknown, newest: number): void {
  const known = Array.from({ length: newest }, (_, index) => index + 1);
  if (version === undefined || known.includes(version as number)) return;
  const advice = typeof version === 'number' && version > newest ? ': it needs a newer selfsim' : '';
  throw invalidOption(`${name} must be ${alternatives(known.map(String))}, not ${quote(version)}${advice}`);
}
