/** The quantile at `probability` of values in ascending order, interpolated linearly (Hyndman and Fan's type 7). */
export function quantile(sorted: ArrayLike<number>, probability: number): number {
  const position = probability * (sorted.length - 1);
  const below = sorted[Math.floor(position)];
  return below + (position % 1) * (sorted[Math.ceil(position)] - below);
}

/**
 * The quantile of each number over objects of one shape, as an object of that shape. A number or a group that half of
 * the objects or more lack is null or absent in the result too.
 */
export function quantileOfEach<Shape>(samples: readonly Shape[], probability: number): Shape {
  const present = samples.filter((sample) => sample !== undefined && sample !== null);
  if (2 * present.length <= samples.length) return (samples.includes(undefined as Shape) ? undefined : null) as Shape;
  const [first] = present;
  if (typeof first === 'number') return quantile(Float64Array.from(present as number[]).sort(), probability) as Shape;
  const at = (key: string | number): unknown =>
    quantileOfEach(
      present.map((sample) => (sample as Record<string, unknown>)[key]),
      probability,
    );
  if (Array.isArray(first)) return first.map((_, index) => at(index)) as Shape;
  const entries = [...new Set(present.flatMap((sample) => Object.keys(sample as object)))].map((key) => [key, at(key)]);
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined)) as Shape;
}
