import { latin1, viewOf } from "../kind.js";
import { importFflate } from "../packages.js";
import { damaged, encrypted, MAX_UNPACKED_BYTES, MB, oldFormat, unpacksTooFar } from "../refusals.js";

/** Deflate expands about a thousandfold at most, so one step gives 16 MB at most. */
export const INFLATE_STEP = 16_384;
const IN_ZIP64 = 0xffffffff;

const largerThanClaimed = (): Error =>
  damaged(`it unpacks to more than it claims, and so may be too large for the limit of ${MAX_UNPACKED_BYTES / MB} MB`);

interface Entry {
  readonly isStored: boolean;
  readonly size: number;
  readonly packed: Uint8Array;
}

/** Names match in any letter case, as they do in Office. */
export interface Zip {
  sizeOf(name: string): number | undefined;
  /** Hands over a file piece by piece. All that is unpacked counts toward one limit. */
  unpack(name: string, take: (piece: Uint8Array) => void): void;
}

export async function openZip(bytes: Uint8Array): Promise<Zip> {
  const entries = directoryOf(bytes);
  const { Inflate } = await importFflate();
  if ([...entries.values()].reduce((sum, { size }) => sum + size, 0) > MAX_UNPACKED_BYTES)
    throw unpacksTooFar(MAX_UNPACKED_BYTES);
  let total = 0;
  return {
    sizeOf: (name) => entries.get(name.toLowerCase())?.size,
    unpack(name, take) {
      const entry = entries.get(name.toLowerCase());
      if (!entry) throw damaged(`its part ${name} is missing`);
      const { packed, size, isStored } = entry;
      total += size;
      if (total > MAX_UNPACKED_BYTES) throw unpacksTooFar(MAX_UNPACKED_BYTES);
      let left = size;
      const count = (piece: Uint8Array): void => {
        left -= piece.length;
        if (left < 0) throw largerThanClaimed();
        take(piece);
      };
      const inflate = new Inflate(count);
      for (let at = 0; at < packed.length; at += INFLATE_STEP) {
        const piece = packed.subarray(at, at + INFLATE_STEP);
        if (isStored) count(piece);
        else inflate.push(piece, at + INFLATE_STEP >= packed.length);
      }
      if (left) throw damaged(`its part ${name} is cut short`);
    },
  };
}

function directoryOf(bytes: Uint8Array): Map<string, Entry> {
  if (latin1(bytes, 0, 4) === "\xd0\xcf\x11\xe0") throw oldFormat("xls");
  const view = viewOf(bytes);
  const u16 = (at: number): number => view.getUint16(at, true);
  const u32 = (at: number): number => view.getUint32(at, true);
  const u64 = (at: number): number => Number(view.getBigUint64(at, true));
  let end = bytes.length - 22;
  while (end >= 0 && u32(end) !== 0x06054b50) end--;
  if (end < 0) throw damaged("its end is missing, as after a download that was cut short");
  const isZip64 = end >= 20 && u32(end - 20) === 0x07064b50;
  const entries = new Map<string, Entry>();
  let at = isZip64 ? u64(u64(end - 12) + 48) : u32(end + 16);
  while (at < end && u32(at) === 0x02014b50) {
    if (u16(at + 8) & 1) throw encrypted();
    const extras = at + 46 + u16(at + 28);
    const extrasEnd = extras + u16(at + 30);
    let wide = extras;
    while (wide < extrasEnd && u16(wide) !== 1) wide += 4 + u16(wide + 2);
    wide -= 4;
    const field = (offset: number): number => {
      if (u32(at + offset) !== IN_ZIP64) return u32(at + offset);
      wide += 8;
      return u64(wide);
    };
    const [size, packedSize, header] = [field(24), field(20), field(42)];
    if (header + 30 > end) throw damaged("its list of parts is wrong");
    const start = header + 30 + u16(header + 26) + u16(header + 28);
    const name = new TextDecoder().decode(bytes.subarray(at + 46, extras));
    const packed = bytes.subarray(start, start + packedSize);
    entries.set(name.replaceAll("\\", "/").toLowerCase(), { isStored: !u16(at + 10), size, packed });
    at = extrasEnd + u16(at + 32);
  }
  return entries;
}
