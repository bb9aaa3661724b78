const REGIONS = 16;
const BYTES_PER_REGION = 512;
const SPACE = 0x20;

/** No code page has such a byte inside a character. */
const isGap = (byte = 0): boolean => byte < 0x30;

/** Up to about 8 KB of the words that have a byte outside ASCII, from all over `bytes`, with a space after each. */
export function sampleWords(bytes: Uint8Array): Uint8Array {
  const sample: number[] = [];
  const step = Math.max(Math.ceil(bytes.length / REGIONS), BYTES_PER_REGION);
  let at = 0;
  for (let end = step; at < bytes.length; end += step) {
    const stop = Math.min(end, bytes.length);
    const full = sample.length + BYTES_PER_REGION;
    for (; at < stop && sample.length < full; at++) {
      if ((bytes[at] as number) < 0x80) continue;
      let start = at;
      while (start > at - 16 && !isGap(bytes[start - 1])) start--;
      while (at < start + BYTES_PER_REGION && !isGap(bytes[at])) at++;
      // A long word is not cut inside a character of UTF-8.
      for (let extra = 0; extra < 3 && (bytes[at] ?? 0) >> 6 === 2; extra++) at++;
      sample.push(...bytes.subarray(start, at), SPACE);
      while (!isGap(bytes[at])) at++;
    }
    // The next region starts between words, and so between characters.
    if (at < stop) for (at = stop; !isGap(bytes[at]); ) at++;
  }
  return Uint8Array.from(sample);
}
