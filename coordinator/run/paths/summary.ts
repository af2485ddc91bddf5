import { counted } from '../../../src/base/text.js';
import type { Summary } from '../summary.js';
import type { PathsOptions } from './options.js';

export interface PathsSummary extends Pick<
  Summary,
  'model' | 'seed' | 'streamVersion' | 'workers' | 'seconds' | 'correlation' | 'warnings'
> {
  /** `generate(model, options)` returns the same paths again. */
  options: PathsOptions;
  /** The rows and the columns of the matrix. */
  paths: number;
  samples: number;
}

/** Every path may have a warning of its own, such as one about its load. */
const MAX_LISTED = 5;

/** Collects the warnings of many paths into a short list. */
export class PathWarnings {
  private readonly listed = new Map<string, { firstPath: number; paths: number }>();
  private unlisted = 0;

  add(path: number, warnings: string[]): void {
    for (const warning of warnings) {
      const known = this.listed.get(warning);
      if (known) known.paths++;
      else if (this.listed.size < MAX_LISTED) this.listed.set(warning, { firstPath: path, paths: 1 });
      else this.unlisted++;
    }
  }

  /** A warning that not all of the `total` paths had says which path had it first. */
  list(total: number): string[] {
    const lines = Array.from(this.listed, ([warning, { firstPath, paths }]) =>
      paths === total
        ? warning
        : `path ${firstPath}${paths > 1 ? ` and ${counted(paths - 1, 'other')}` : ''}: ${warning}`,
    );
    return this.unlisted > 0 ? [...lines, `later paths had ${counted(this.unlisted, 'more warning')}`] : lines;
  }
}
