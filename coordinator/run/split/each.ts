/** Runs `use` on the items in order, `limit` at a time. After a failure no more begin, and it is thrown at once. */
export async function eachAtOnce<Item>(
  items: readonly Item[],
  limit: number,
  use: (item: Item) => Promise<void>,
): Promise<void> {
  let next = 0;
  async function lane(): Promise<void> {
    try {
      while (next < items.length) await use(items[next++]);
    } finally {
      next = items.length;
    }
  }
  await Promise.all(Array.from({ length: Math.min(limit, items.length) }, lane));
}
