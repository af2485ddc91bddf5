import { Kernel } from '../../base/kernel.js';

type Address = number;

/** The exports of kernels/flows, where each is described. */
interface FlowsExports {
  fillUniforms(key: Address, purpose: number, index: number, out: Address, count: number): void;
  useFlows(records: Address, spacing: number, payloadBits: number): void;
  emitWindow(active: Address, end: Address, from: number, to: number, out: Address): Address;
  activeEnd: { value: Address };
  writePackets(
    events: Address,
    end: Address,
    timeBits: number,
    from: number,
    packetSize: number,
    times: Address,
    sizes: Address,
    sources: Address,
    indexes: Address,
  ): void;
}

export const kernel = new Kernel<FlowsExports>('flows');
const bottom = kernel.top;

/** Frees the memory of the last step. */
export function resetKernel(): void {
  kernel.top = bottom;
}
