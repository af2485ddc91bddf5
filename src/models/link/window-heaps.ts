// Brings a slice's lists into the kernel, and builds a heap over each window's events in turn.
import { BLOCK_BYTES, LIST_BYTES, SEGMENT_BYTES } from '../../../kernels/link/layout.js';
import type { MergeInput, Span } from '../producer.js';
import { kernel, type KernelContext } from './kernel.js';
import { type List, readList, packetsBefore, type TrainRun } from './list.js';
import { windowsFor } from './event.js';

/** Windows are copied in until there are this many bytes for each list, so that the copying outweighs its calls. */
const COPY_BYTES = 2 ** 14;

export class WindowHeaps {
  /** No fewer than the events of the span. */
  readonly maxEvents: number;
  private readonly window: number;
  private readonly leaves: number;
  private readonly lists: List[];
  private readonly trainRuns: TrainRun[];
  /** Counted from the slice's start. */
  private readonly span: Span;
  private readonly sliceTicks: number;
  /** The windows that the span touches, and the bytes of events in each window of the slice. */
  private readonly windows: Span;
  private readonly windowBytes: number[];
  private readonly table: number;
  private readonly sorted: number;
  private readonly spare: number;

  constructor(
    private readonly context: KernelContext,
    { span, slice, lists }: MergeInput,
  ) {
    const { eventBytes, shift } = context;
    const { window, leaves } = windowsFor(context, lists.length);
    const { from, to } = (this.span = { from: span.from - slice.from, to: span.to - slice.from });
    this.sliceTicks = slice.to - slice.from;
    const count = Math.ceil(this.sliceTicks / window);
    this.window = window;
    this.leaves = leaves;
    this.windows = { from: Math.floor(from / window), to: Math.ceil(to / window) };
    this.lists = lists.map((list) => readList(list, count));
    this.trainRuns = this.lists.flatMap(({ trainRuns }) => trainRuns);

    this.table = kernel.allocate(LIST_BYTES * lists.length);
    const offsets = kernel.allocate(4 * (count + 1) * lists.length);
    const measured = kernel.allocate(4 * count);
    kernel.call.expectLists(
      eventBytes,
      shift,
      this.table,
      lists.length,
      leaves,
      kernel.allocate(SEGMENT_BYTES * lists.length),
    );
    const [table, words] = [this.listTable(), kernel.words(offsets, (count + 1) * lists.length)];
    this.lists.forEach((list, group) => {
      words.set(list.offsets, group * (count + 1));
      table[2 * group] = offsets + 4 * group * (count + 1);
    });
    kernel.call.measureWindows(count, measured);
    this.windowBytes = Array.from(kernel.words(measured, count));

    const touched = this.windowBytes.slice(this.windows.from, this.windows.to);
    const inRuns = this.trainRuns.reduce((sum, run) => sum + packetsBefore(run, to) - packetsBefore(run, from), 0);
    this.maxEvents = touched.reduce((sum, bytes) => sum + bytes) / eventBytes + inRuns;
    const room = Math.max(...touched) + 2 * BLOCK_BYTES * leaves;
    this.sorted = kernel.allocate(room);
    this.spare = kernel.allocate(room);
  }

  /** `serve` must take the window's `events` off the heap. Their ticks count from `origin`, which counts from the span's start. */
  forEach(serve: (events: number, origin: number) => void): void {
    const { window, windows, span } = this;
    const bottom = kernel.top;
    for (let index = windows.from; index < windows.to;) {
      kernel.top = bottom;
      const end = this.copyWindowsFrom(index);
      const top = kernel.top;
      for (; index < end; index++) {
        kernel.top = top;
        const events = this.buildHeap(index);
        if (events > 0) serve(events, index * window - span.from);
      }
    }
  }

  private listTable(): Uint32Array {
    return kernel.words(this.table, (LIST_BYTES / 4) * this.lists.length);
  }

  /** Returns the first window that it has not copied. */
  private copyWindowsFrom(first: number): number {
    const { lists, windowBytes, windows } = this;
    let [end, bytes] = [first, 0];
    while (end < windows.to && bytes < COPY_BYTES * lists.length) bytes += windowBytes[end++];
    let address = kernel.allocate(bytes);
    const table = this.listTable();
    lists.forEach(({ offsets, events }, group) => {
      const copied = events.subarray(offsets[first], offsets[end]);
      kernel.putAt(address, copied);
      // It may wrap below 0, as the kernel's sum with an offset then wraps back.
      table[2 * group + 1] = address - offsets[first];
      address += copied.length;
    });
    return end;
  }

  /** Returns the number of events on the heap. */
  private buildHeap(index: number): number {
    const { selectWindow, keepTicks, sortLeaves, heapBytes, buildHeap } = kernel.call;
    const origin = index * this.window;
    const ticks = Math.min(this.window, this.sliceTicks - origin);
    const from = Math.max(this.span.from, origin);
    const to = Math.min(this.span.to, origin + ticks);
    selectWindow(index);
    if (to - from < ticks) keepTicks(from - origin, to - origin);
    const runs = this.trainRuns.filter((run) => packetsBefore(run, to) > packetsBefore(run, from));
    const leaves = this.leaves + runs.length;
    const bounds = kernel.allocate(SEGMENT_BYTES * leaves);
    let events = sortLeaves(Math.ceil(Math.log2(ticks)), this.sorted, this.spare, bounds);
    for (let run = 0; run < runs.length; run++)
      events += this.expand(runs[run], { from, to }, origin, bounds + SEGMENT_BYTES * (this.leaves + run));
    if (events > 0) buildHeap(this.context.eventBytes, kernel.allocate(heapBytes(leaves)), bounds, leaves);
    return events;
  }

  /** Makes a leaf of the train run's packets in the span, writes its `bounds`, and returns their number. */
  private expand(run: TrainRun, { from, to }: Span, origin: number, bounds: number): number {
    const { eventBytes, shift } = this.context;
    const [tick, spacing, , payload] = run;
    const first = packetsBefore(run, from);
    const count = packetsBefore(run, to) - first;
    const leaf = kernel.allocate(count * eventBytes + BLOCK_BYTES);
    kernel.call.expandTrainRun(eventBytes, shift, leaf, tick + first * spacing - origin, spacing, count, payload);
    kernel.words(bounds, 2).set([leaf, leaf + count * eventBytes]);
    return count;
  }
}
