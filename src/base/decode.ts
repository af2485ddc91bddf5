// Bytes as text, by the Encoding Standard's "decode": a byte-order mark says UTF-8 or UTF-16, and without one it is UTF-8.
import { getBOMEncoding, legacyHookDecode } from '@exodus/bytes/encoding-lite.js';

/** Stands in decoded text for a byte that is not UTF-8, such as a letter of a legacy code page. */
export const UNDECODED = '\ufffd';
export const SAVE_AS_UTF8 = 'save it as UTF-8';

export function decode(bytes: Uint8Array): string {
  return legacyHookDecode(bytes);
}

/** The decoder of a stream that begins with `head`. Undefined if it has no byte-order mark, and so is UTF-8 as it stands. */
export function streamDecoder(head: Uint8Array): InstanceType<typeof TextDecoder> | undefined {
  const encoding = getBOMEncoding(head);
  return encoding ? new TextDecoder(encoding) : undefined;
}
