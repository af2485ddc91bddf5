export { serve } from './constant';
export { openPool, servePool } from './pool';
export { sumSizes } from './sizes';
export { probeDelay, probeLoss, probePartDelay, probePartLoss } from './probe';

export function firstFreeByte(): usize {
  return __heap_base;
}
