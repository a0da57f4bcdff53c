// The two logs that NeuroSky's ThinkGear Connector writes: its decoded values, and the serial bytes in hexadecimal.
import type { ReadOptions, Recording } from "../../core/recording.ts";
import type { InputFile } from "../format.ts";
import { narrowChunks } from "../text/encoding.ts";
import { oneChannelRecording } from "./one-channel.ts";

const DECODED_SAMPLE = /\[80\] +(-?\d{1,5}),/g;
/** Sync, length, the code and size of a raw value, then its two bytes and the checksum. */
const RAW_PACKET = /AA AA 04 80 02 ([\dA-F]{2}) ([\dA-F]{2}) ([\dA-F]{2})/g;
const LINE_START = /\s+\d{10}\.\d{3}: +/g;
/** More than any one sample's text, with a time stamp in its middle. */
const CARRIED_LENGTH = 64;

function packetValue([, ...hex]: RegExpMatchArray): number | null {
  const [high, low, checksum] = hex.map((byte) => Number.parseInt(byte, 16));
  return (~(0x80 + 0x02 + high + low) & 0xff) === checksum ? ((high << 24) >> 16) | low : null;
}

export function openThinkGearLog(file: InputFile, options: ReadOptions): Recording {
  const isDecoded = file.head.includes("[".charCodeAt(0));
  const format = isDecoded ? "ThinkGear decoded log" : "ThinkGear serial log";
  return oneChannelRecording(file, format, { ...options, units: "neurosky" }, async function* (add) {
    const decoder = new TextDecoder();
    let rest = "";
    for await (const chunk of narrowChunks(file.chunks())) {
      const text = (rest + decoder.decode(chunk)).replace(LINE_START, " ").replace(/ {2,}/g, " ");
      let used = 0;
      for (const match of text.matchAll(isDecoded ? DECODED_SAMPLE : RAW_PACKET)) {
        const value = isDecoded ? Number(match[1]) : packetValue(match);
        if (value !== null) add(value);
        used = match.index + match[0].length;
      }
      rest = text.slice(Math.max(used, text.length - CARRIED_LENGTH));
      yield;
    }
  });
}
