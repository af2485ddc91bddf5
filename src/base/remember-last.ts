/**
 * `make`, but a call whose arguments are the last one's, as JSON, gets that one's result. It is for plans that take
 * longer than a short trace does, since a study makes many traces of one model. Callers must not change the result.
 */
export function rememberLast<Args extends unknown[], Result>(
  make: (...args: Args) => Result,
): (...args: Args) => Result {
  let last: { name: string; result: Result } | undefined;
  return (...args) => {
    const name = JSON.stringify(args);
    if (last?.name !== name) last = { name, result: make(...args) };
    return last.result;
  };
}
