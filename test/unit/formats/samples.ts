// Small files in Emotiv's layouts, built from their published descriptions.
import { EPOC_CHANNELS } from "../../../shared/core/montage.ts";
import { indices } from "../../../shared/core/numbers.ts";
import { valueAt } from "../../support/recorded-events.ts";

export const lines = (rows, separator = ",", end = "\n") =>
  rows.map((row) => [row].flat().join(separator) + end).join("");
export const eegAt = (index) => EPOC_CHANNELS.map((_, channel) => valueAt(channel, index));

const PRO_COLUMNS = [
  "Timestamp",
  "EEG.Counter",
  "EEG.Interpolated",
  ...EPOC_CHANNELS.map((name) => `EEG.${name}`),
  "MarkerIndex",
  "MarkerType",
  "MarkerValueInt",
  "CQ.AF3",
  ...["Q0", "Q1", "Q2", "Q3", "AccX", "AccY", "AccZ"].map((name) => `MOT.${name}`),
  "POW.AF3.Theta",
];

/** The head turns about z at 0.5 rad/s. `changes` replaces cells: `{ 5: { MarkerIndex: 1 } }`. */
export function proRows(sampleIndexes, changes = {}) {
  const rows = sampleIndexes.map((index) => {
    const half = (0.25 * index) / 128;
    const motion = index % 4 === 1 ? [Math.cos(half), 0, 0, Math.sin(half), 0.25, -0.5, 1] : Array(7).fill("");
    const row = [
      (1.6e9 + index / 127.5).toFixed(6),
      `${(index + 100) % 128}.000000`,
      0,
      ...eegAt(index),
      "",
      "",
      "",
      4,
      ...motion,
      "",
    ];
    for (const [name, value] of Object.entries(changes[index] ?? {})) row[PRO_COLUMNS.indexOf(name)] = value;
    return row;
  });
  return [
    ["title:t", " headset type:EPOCX", " headset serial:E5020ABC", " sampling rate:eeg_128;mot_32", " version:2.0"],
    PRO_COLUMNS,
    ...rows,
  ];
}

/** A BrainVision header for `a.eeg` and `a.vmrk` at 250 Hz. Each channel is an entry such as `Cz,,0.5,µV`. */
export const brainVisionHeader = (
  channels,
  { orientation = "MULTIPLEXED", format = "INT_16", bigEndian = false } = {},
) =>
  lines([
    "Brain Vision Data Exchange Header File Version 1.0",
    "[Common Infos]\nDataFile=a.eeg\nMarkerFile=a.vmrk",
    `DataFormat=${format === "ASCII" ? format : "BINARY"}\nDataOrientation=${orientation}`,
    `NumberOfChannels=${channels.length}\nSamplingInterval=4000`,
    `[Binary Infos]\nBinaryFormat=${format}\nUseBigEndianOrder=${bigEndian ? "YES" : "NO"}`,
    "[Channel Infos]",
    ...channels.map((entry, at) => `Ch${at + 1}=${entry}`),
  ]);

export const brainVisionMarkers = (entries) =>
  lines([
    "Brain Vision Data Exchange Marker File, Version 1.0",
    "[Marker Infos]",
    ...entries.map((entry, at) => `Mk${at + 1}=${entry}`),
  ]);

const words = (...values) => Buffer.from(Uint32Array.from(values).buffer);
const matElement = (type, bytes) => Buffer.concat([words(type, bytes.length), bytes, Buffer.alloc(-bytes.length & 7)]);

/** A string, a number, `{ shape, values }` or a list of like objects, as an array of a MATLAB level 5 file. */
function matArray(value, name = "") {
  const array = (arrayClass, shape, ...content) =>
    matElement(
      14,
      Buffer.concat([
        matElement(6, words(arrayClass, 0)),
        matElement(5, words(...shape)),
        matElement(1, Buffer.from(name)),
        ...content,
      ]),
    );
  if (typeof value === "string") return array(4, [1, value.length], matElement(16, Buffer.from(value)));
  if (!Array.isArray(value)) {
    const { shape, values } = typeof value === "number" ? { shape: [1, 1], values: [value] } : value;
    return array(6, shape, matElement(9, Buffer.from(Float64Array.from(values).buffer)));
  }
  const fields = Buffer.from(
    Object.keys(value[0])
      .map((field) => field.padEnd(32, "\0"))
      .join(""),
  );
  const items = value.flatMap((item) => Object.values(item).map((field) => matArray(field)));
  return array(2, [1, value.length], matElement(5, words(32)), matElement(1, fields), ...items);
}

/** An EEGLAB data set at 250 Hz, from a row of values for each sample. */
export const eeglabBytes = (labels, rows, more = {}) =>
  Buffer.concat([
    Buffer.from(`${"MATLAB 5.0 MAT-file".padEnd(124)}\0\x01IM`),
    matArray(
      [
        {
          nbchan: labels.length,
          pnts: rows.length,
          trials: 1,
          srate: 250,
          data: { shape: [labels.length, rows.length], values: rows.flat() },
          chanlocs: labels.map((label) => ({ labels: label })),
          ...more,
        },
      ],
      "EEG",
    ),
  ]);

/** Plain EDF with one-second records and a gain of 1, from `{ label: (index) => value }`. */
export function edfBytes(signals, { recordCount = 2, rateHz = 128, version = "0", reserved = "" } = {}) {
  const labels = Object.keys(signals);
  const pad = (width) => (value) => String(value).padEnd(width);
  const each = (width, value) => labels.map(() => pad(width)(value)).join("");
  const header = [
    pad(8)(version),
    pad(160)(""),
    "02.03.2610.00.00",
    pad(8)(256 * (labels.length + 1)),
    pad(44)(reserved),
    pad(8)(recordCount),
    pad(8)(1),
    pad(4)(labels.length),
    ...labels.map(pad(16)),
    each(80, ""),
    each(8, "uV"),
    each(8, -32768),
    each(8, 32767),
    each(8, -32768),
    each(8, 32767),
    "\0".repeat(80 * labels.length),
    each(8, rateHz),
    each(32, ""),
  ].join("");
  const data = indices(recordCount).flatMap((record) =>
    labels.flatMap((label) => indices(rateHz).map((at) => signals[label](record * rateHz + at))),
  );
  return Buffer.concat([Buffer.from(header, "latin1"), Buffer.from(Int16Array.from(data).buffer)]);
}
