export { serve } from './constant';
export { sumSizes } from './sizes';
export { probe } from './probe';

export function firstFreeByte(): usize {
  return __heap_base;
}
