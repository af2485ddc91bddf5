const LINE = 120;

function isPlain(value: unknown): boolean {
  return typeof value !== 'object' || value === null || (Array.isArray(value) && value.every(Number.isFinite));
}

/** A list of numbers, or of pairs of them, fills its lines. Anything else that is too long has a line for each item. */
function layOut(value: unknown, indent: string, used: number): string {
  if (typeof value !== 'object' || value === null) return JSON.stringify(value);
  const [isList, inner] = [Array.isArray(value), `${indent}  `];
  const items = Object.entries(value).map(([key, item]) => {
    const name = isList ? '' : `${JSON.stringify(key)}: `;
    return name + layOut(item, inner, inner.length + name.length);
  });
  const oneLine = isList ? `[${items.join(', ')}]` : `{ ${items.join(', ')} }`;
  if (used + oneLine.length < LINE && !oneLine.includes('\n')) return oneLine;
  const fills = Array.isArray(value) && value.every(isPlain);
  const lines: string[] = [];
  for (const item of items) {
    if (fills && (lines.at(-1)?.length ?? LINE) + item.length + 2 < LINE) lines[lines.length - 1] += `, ${item}`;
    else lines.push(inner + item);
  }
  return `${isList ? '[' : '{'}\n${lines.join(',\n')}\n${indent}${isList ? ']' : '}'}`;
}

/** JSON that fits on a screen or two, where JSON.stringify would give each number a line. */
export function modelText(model: object): string {
  return `${layOut(model, '', 0)}\n`;
}
