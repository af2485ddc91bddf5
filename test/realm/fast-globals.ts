// In a vm context each use of a global such as Math is a call into Node, which makes numerical code many times slower.
// Constants of the same names are found first, and hold the same objects: those of this realm.
import { runInContext } from 'node:vm';

const NAMES = 'Array, ArrayBuffer, BigInt, Float64Array, Int32Array, Math, Number, Object, Uint8Array, Uint32Array';

runInContext(`const { ${NAMES} } = globalThis;`, globalThis.__vitest_vm_context__.context);
