import { familyOf } from './marginal/field.js';
import { isPointList } from './profile/fields.js';

/** The option of a model that names a file, if one does. A plan's `options` hold the file's numbers in its place. */
export function optionNamingFile({ marginal, acf, profile, flowSizes }: Record<string, unknown>): string | undefined {
  if (typeof marginal === 'string' && !familyOf(marginal)) return 'marginal';
  if (typeof profile === 'string' && !isPointList(profile)) return 'profile';
  if (typeof flowSizes === 'string') return 'flowSizes';
  return typeof acf === 'string' ? 'acf' : undefined;
}

export function filesNamedBy(model: Record<string, unknown>): string[] {
  return Object.entries(model).flatMap(([name, value]) => (optionNamingFile({ [name]: value }) ? String(value) : []));
}

/** Whether a model is given as the path of its file, and not by its name. */
export function isPath(model: unknown): model is string {
  return typeof model === 'string' && /[./]/.test(model);
}
