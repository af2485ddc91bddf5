import { invalidOption } from '../../src/base/errors.js';
import { quote } from '../../src/base/text.js';

/** Refuses a job from a release with another form of job, or with other traces. `sender` is such as "the sweep". */
export function checkJobVersions(data: unknown, own: { version: number; streamVersion: number }, sender: string): void {
  for (const [name, version] of Object.entries(own)) {
    const given = (data as Record<string, unknown> | null)?.[name];
    if (given === version) continue;
    const what = name === 'version' ? 'job format' : 'stream version';
    const problem = `it has ${what} ${version} and ${sender} has ${quote(given)}`;
    throw invalidOption(`${problem}: install one release on all machines`);
  }
}
