// Builds XDF files as LabRecorder does, with Node's Buffer and none of the product's code.

const u32 = (value: number) => Buffer.from(Uint32Array.of(value).buffer);
const f64 = (...values: number[]) => Buffer.from(Float64Array.from(values).buffer);
/** Always the widest form, which readers must accept. */
const wide = (value: number) => Buffer.concat([Buffer.of(8), u32(value), u32(0)]);

export function chunk(tag: number, ...content: Buffer[]) {
  const body = Buffer.concat([Buffer.from(Uint16Array.of(tag).buffer), ...content]);
  return Buffer.concat([wide(body.length), body]);
}

export const xdfFile = (...chunks: Buffer[]) =>
  Buffer.concat([Buffer.from("XDF:"), chunk(1, Buffer.from("<info><version>1.0</version></info>")), ...chunks]);

type Header = { name: string; type: string; rateHz: number; labels: string[]; format?: string; unit?: string };

export function streamHeader(id: number, { name, type, rateHz, labels, format = "double64", unit = "" }: Header) {
  const channels = labels.map((label) => `<channel><label>${label}</label><unit>${unit}</unit></channel>`).join("");
  const xml = `<?xml version="1.0"?>\n<info><name>${name}</name><type>${type}</type><channel_count>${labels.length}</channel_count><nominal_srate>${rateHz}</nominal_srate><channel_format>${format}</channel_format><desc><channels>${channels}</channels></desc></info>\n`;
  return chunk(2, u32(id), Buffer.from(xml));
}

/** A null time leaves the stamp out. Numbers are written as doubles. */
export function samples(id: number, rows: [timeSec: number | null, values: number[] | string][]) {
  const encoded = rows.flatMap(([timeSec, values]) => [
    timeSec === null ? Buffer.of(0) : Buffer.concat([Buffer.of(8), f64(timeSec)]),
    typeof values === "string" ? Buffer.concat([wide(Buffer.byteLength(values)), Buffer.from(values)]) : f64(...values),
  ]);
  return chunk(3, u32(id), wide(rows.length), Buffer.concat(encoded));
}

export const clockOffset = (id: number, sourceSec: number, offsetSec: number) =>
  chunk(4, u32(id), f64(sourceSec, offsetSec));
