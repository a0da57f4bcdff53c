import { viewOf } from "../../core/bytes.ts";

/** What the receiver says about the headset that it is paired with. */
export type HeadsetInfo = {
  /** Four upper-case hex digits, such as `0740`. */
  readonly firmware: string;
  /** Eight upper-case hex digits. */
  readonly headsetId: string;
  readonly settings?: { readonly eegRateHz: number; readonly eegBitCount: number; readonly motionRateHz: number };
};

const BODY_BYTE_COUNT = 17;

const hex = (value: number, digitCount: number): string => value.toString(16).toUpperCase().padStart(digitCount, "0");

/** Undefined if the report is too short or no headset is paired. */
export function parseFeatureReport(report: Uint8Array): HeadsetInfo | undefined {
  const body = report[0] === 0 ? report.subarray(1) : report;
  if (body.length < BODY_BYTE_COUNT) return undefined;
  const view = viewOf(body);
  if (view.getUint16(4) === 0) return undefined;
  // The rate is little-endian over the radio and big-endian over the cable.
  const eegRateHz = [view.getUint16(12, true), view.getUint16(12)].find((rate) => rate === 128 || rate === 256);
  return {
    firmware: hex(view.getUint16(4), 4),
    headsetId: hex(view.getUint32(6), 8),
    settings: body[11] && eegRateHz ? { eegRateHz, eegBitCount: body[14], motionRateHz: body[15] } : undefined,
  };
}

/** The report's body, without the report id. */
export function encodeFeatureReport({ firmware, headsetId, settings }: HeadsetInfo): Uint8Array {
  const body = new Uint8Array(BODY_BYTE_COUNT);
  const view = viewOf(body);
  body.set([0x20, 0x20, 0x06, 0xff]);
  view.setUint16(4, Number.parseInt(firmware, 16));
  view.setUint32(6, Number.parseInt(headsetId, 16));
  if (settings) {
    body[11] = 1;
    view.setUint16(12, settings.eegRateHz, true);
    body.set([settings.eegBitCount, settings.motionRateHz, 16], 14);
  }
  return body;
}
