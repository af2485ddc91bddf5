// A user's program, compiled against the installed package. It must give the trace that the command gave.
import assert from 'node:assert/strict';
import { analyze, generate, readTrace, SelfsimError } from 'selfsim';

const options = { slots: 1e8, bin: 1e4, seed: 1, workers: 2 };
const counts: Float64Array = await generate({ type: 'onoff', hurst: 0.8 }, options).toArray();
assert.deepEqual(counts, await (await readTrace('counts.npy')).toArray());
assert.equal(analyze(counts).n, 1e4);

for await (const slice of generate({ type: 'trains' }, { seed: 1, workers: 2 })) {
  assert.equal(slice.time.length, slice.size.length);
  break;
}

// @ts-expect-error: the types, too, know that onoff has no such option.
assert.throws(() => generate({ type: 'onoff', meanGap: 1 }), SelfsimError);
// @ts-expect-error: nor has a trace this one.
assert.throws(() => generate({ type: 'onoff' }, { seed: 1, slot: 10 }), SelfsimError);
