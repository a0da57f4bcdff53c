/** The resolution at which figures are saved as PNG. */
export const PRINT_DPI = 300;

/** The chunk `pHYs` for 11,811 pixels a metre, which is 300 dpi: its length, name, both axes, unit and CRC. */
const RESOLUTION_CHUNK = [0, 0, 0, 9, 112, 72, 89, 115, 0, 0, 46, 35, 0, 0, 46, 35, 1, 120, 165, 63, 118];
/** The signature and the chunk `IHDR`. */
const HEADER_BYTE_COUNT = 33;

/** A canvas states no resolution in its PNG, so other programs would not know the picture's size in print. */
export function withPrintResolution(png: Uint8Array): Uint8Array {
  const bytes = new Uint8Array(png.length + RESOLUTION_CHUNK.length);
  bytes.set(png.subarray(0, HEADER_BYTE_COUNT));
  bytes.set(RESOLUTION_CHUNK, HEADER_BYTE_COUNT);
  bytes.set(png.subarray(HEADER_BYTE_COUNT), HEADER_BYTE_COUNT + RESOLUTION_CHUNK.length);
  return bytes;
}
