import { existsSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import type { ByteSource } from "../../shared/core/bytes.ts";
import { UserError } from "../../shared/core/errors.ts";
import type { ReadOptions } from "../../shared/core/recording.ts";
import { streamLabel, streamOf } from "../../shared/core/stream.ts";
import { EMPATICA_FILES } from "../../shared/formats/empatica.ts";
import { chunksOf, type InputFile, type RecordingFile } from "../../shared/formats/format.ts";
import { openInput } from "../../shared/formats/open.ts";
import { openFileSource, PARTIAL_SUFFIX } from "../platform/files.ts";
import { withCompanionStreams } from "./companion-files.ts";
import { inflate } from "./inflate.ts";
import { MARKERS_SUFFIX } from "./library/names.ts";
import { headerOf } from "./recording-parts.ts";

const HEAD_BYTE_COUNT = 4096;

async function inputFile(source: ByteSource, folder: string): Promise<InputFile> {
  let head = await source.read(0, HEAD_BYTE_COUNT);
  const gzipped = head[0] === 0x1f && head[1] === 0x8b;
  const chunks = ({ reuse } = { reuse: false }): AsyncIterable<Uint8Array> =>
    gzipped ? inflate(source.name, chunksOf(source), "gzip") : chunksOf(source, 0, source.byteCount, reuse);
  if (gzipped) {
    head = new Uint8Array();
    for await (const chunk of chunks()) {
      head = chunk.subarray(0, HEAD_BYTE_COUNT);
      break;
    }
  }
  return {
    source,
    gzipped,
    head,
    chunks,
    inflate,
    folderName: basename(resolve(folder)),
    sibling: async (name) =>
      existsSync(join(folder, name)) ? openFileSource(join(folder, name)).catch(() => null) : null,
  };
}

/**
 * An Empatica session is a folder, which any of its files stands for, and a data or marker file stands for its header.
 * Any other path is returned as it is.
 */
export function fileOfRecording(path: string): string {
  const isFolder = existsSync(`${path}/`);
  const empaticaFile = isFolder ? EMPATICA_FILES.map((name) => join(path, name)).find(existsSync) : undefined;
  return empaticaFile ?? headerOf(path) ?? path;
}

/** Lends a file's bytes without opening it as a recording. */
export async function withInputFile<Result>(path: string, use: (file: InputFile) => Promise<Result>): Promise<Result> {
  const source = await openFileSource(path);
  try {
    return await use(await inputFile(source, dirname(path)));
  } finally {
    await source.close();
  }
}

/** Opens a file of any known format, even one that holds only annotations. */
export async function openRecordingFile(given: string, options: ReadOptions = {}): Promise<RecordingFile> {
  const path = fileOfRecording(given);
  if (path.endsWith(PARTIAL_SUFFIX)) {
    throw new UserError("partial-file", {
      problem: `"${path}" is what an interrupted export left behind.`,
      remedy: "Delete it and export again.",
    });
  }
  const source = await openFileSource(path);
  try {
    const file = await withCompanionStreams(await openInput(await inputFile(source, dirname(path)), options), path);
    if (!existsSync(path + MARKERS_SUFFIX)) return file;
    const { withAddedMarkers } = await import("./review/added-markers.ts");
    return await withAddedMarkers(file, path);
  } catch (error) {
    await source.close();
    throw error;
  }
}

/** Opens a recording that holds any signal at all, EEG or not. The caller closes it. */
export async function openAnyRecording(path: string, options: ReadOptions = {}): Promise<RecordingFile> {
  const recording = await openRecordingFile(path, options);
  if (recording.streams.some(({ channels }) => channels.length > 0)) return recording;
  await recording.close();
  throw new UserError("no-eeg", {
    problem: `"${path}" holds no signal, only annotations.`,
    remedy: "Open the recording that they belong to.",
  });
}

/** Opens a recording that holds EEG. The file's content tells its format. The caller closes it. */
export async function openRecording(path: string, options: ReadOptions = {}): Promise<RecordingFile> {
  const recording = await openAnyRecording(path, options);
  if (streamOf(recording.streams, "eeg")?.channels.length) return recording;
  await recording.close();
  throw new UserError("no-eeg", {
    problem: `"${path}" holds no EEG, only ${recording.streams.map(streamLabel).join(", ")}.`,
    remedy: "You can review and convert it. To treat some of its signals as EEG, name them (--channels).",
  });
}
