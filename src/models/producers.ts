import type { ProducerFactory } from './producer.js';

/** Every slice producer. A worker loads only the one that it runs. */
export const PRODUCERS = {
  link: () => import('./link/producer.js'),
  poisson: () => import('./poisson/producer.js'),
  flows: () => import('./flows/producer.js'),
  mginf: () => import('./mginf/producer.js'),
  twin: () => import('./twin/producer.js'),
  fgnStream: () => import('./fgn/stream-producer.js'),
  fgnWhole: () => import('./fgn/whole-producer.js'),
} satisfies Record<string, () => Promise<{ createProducer: ProducerFactory }>>;

export type ProducerName = keyof typeof PRODUCERS;
