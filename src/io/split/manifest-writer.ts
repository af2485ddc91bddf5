import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { writeWholeFile } from '../output/file.js';
import type { Lock } from './lock.js';
import { type Manifest, type ManifestHead, manifestText, type Part } from './manifest.js';
import { MANIFEST_NAME } from './names.js';

/** After a save, the next waits a millisecond for each so many bytes. */
const BYTES_PER_MS = 10_000;

/**
 * Keeps a folder's manifest up to date. Each save replaces the whole file, so saving after each of n parts would cost
 * n². With pauses that grow with the file, saving takes a fixed share of the time at most.
 */
export class ManifestWriter {
  /** By number, with holes. */
  private readonly parts: Part[] = [];
  private readonly closing = new AbortController();
  private isSaved = true;
  private saving?: Promise<void>;
  private failure?: unknown;

  private constructor(
    private readonly folder: string,
    private readonly head: ManifestHead,
    private readonly lock: Lock,
  ) {}

  /** Saves the first manifest. Always `close` the writer. */
  static async open(folder: string, { parts, ...head }: Manifest, lock: Lock): Promise<ManifestWriter> {
    const writer = new ManifestWriter(folder, head, lock);
    for (const part of parts) writer.parts[part.index] = part;
    await writer.save();
    return writer;
  }

  get manifest(): Manifest {
    return { ...this.head, parts: this.parts.filter(Boolean) };
  }

  /** Lists a part whose files are complete. Throws if an earlier save has failed. */
  add(part: Part): void {
    if (this.failure) throw this.failure;
    // The folder may belong to another run by now.
    if (this.closing.signal.aborted) return;
    this.parts[part.index] = part;
    this.isSaved = false;
    this.saving ??= this.keepSaving().catch((error) => void (this.failure = error));
  }

  /** Saves what is not yet saved. */
  async close(): Promise<void> {
    this.closing.abort();
    await this.saving;
    if (this.failure) throw this.failure;
  }

  private async keepSaving(): Promise<void> {
    while (!this.isSaved) {
      const pause = (await this.save()) / BYTES_PER_MS;
      await sleep(pause, undefined, { signal: this.closing.signal }).catch(() => undefined);
    }
    this.saving = undefined;
  }

  /** Returns the length of the file. */
  private async save(): Promise<number> {
    await this.lock.renew();
    this.isSaved = true;
    const text = manifestText(this.manifest);
    await writeWholeFile(join(this.folder, MANIFEST_NAME), text);
    return text.length;
  }
}
