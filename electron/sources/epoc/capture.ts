// Replays what an Emotiv USB receiver sent, through the same decoder.
import { closeSync, openSync, readFileSync, readSync } from "node:fs";
import { basename } from "node:path";
import { fromProblem, UserError } from "../../../shared/core/errors.ts";
import { cancelled } from "../../../shared/core/progress.ts";
import type { OpenSource, SourceContext } from "../../../shared/core/source.ts";
import { replayOrigin, type StreamEvent } from "../../../shared/core/stream.ts";
import { EmotivDecoder } from "../../../shared/devices/emotiv/decoder.ts";
import { parseFeatureReport } from "../../../shared/devices/emotiv/feature-report.ts";
import { undecodable } from "../../../shared/devices/emotiv/problems.ts";
import { nodeCrypto } from "../crypto.ts";
import { onChange } from "../feed.ts";
import { Pace } from "../pace.ts";
import type { Packet } from "../packet-tap.ts";
import type { LiveSource } from "../source-type.ts";

/** The channels of a USB capture: the receiver's serial number, its feature report, and each read. */
export const USB = { receiver: "usb-receiver", feature: "usb-feature", read: "usb-read" } as const;

const LINE = /^(\S+:\d\d)(\.\d+)\+00:00\t(usb-\w+)\t((?:[\da-f]{2})*)$/;

export function isUsbCapture(path: string): boolean {
  const [file, start] = [openSync(path, "r"), Buffer.alloc(64)];
  readSync(file, start);
  closeSync(file);
  return start.includes(`\t${USB.receiver}\t`);
}

/** Times count from the first line. A last line that was cut short is left out. */
function readPackets(path: string): Packet[] {
  const packets = readFileSync(path, "utf8")
    .split(/\r?\n/)
    .slice(0, -1)
    .flatMap((line, at) => {
      if (line.trim() === "") return [];
      const [, second, fraction, channel, hex] = line.trimStart().match(LINE) ?? [];
      const timeSec = Date.parse(`${second}Z`) / 1000 + Number(fraction);
      if (Number.isFinite(timeSec)) return { timeSec, channel, bytes: Buffer.from(hex, "hex") };
      throw new UserError("bad-capture", {
        problem: `Line ${at + 1} of "${path}" is not a time, a kind of report and its bytes.`,
        remedy: "Use the capture as the hardware check saved it.",
      });
    });
  return packets.map((packet) => ({ ...packet, timeSec: packet.timeSec - packets[0].timeSec }));
}

export function usbCaptureSource(path: string, speed: number): LiveSource {
  const packets = readPackets(path);
  let pace: Pace | undefined;
  const described = (channel: string): Uint8Array | undefined =>
    packets.find((packet) => packet.channel === channel)?.bytes;

  async function open(context: SourceContext): Promise<OpenSource> {
    const clock = new Pace(speed, context);
    pace = clock;
    const queue: StreamEvent[] = [];
    const shapes: Pick<OpenSource, "origin" | "streams">[] = [];
    const decoder = new EmotivDecoder(nodeCrypto, {
      announce: (origin, streams) => shapes.push({ origin: replayOrigin(origin, basename(path)), streams }),
      emit: (event) => shapes.length === 1 && queue.push(event),
      report: onChange(context.report),
    });
    const feature = described(USB.feature);
    const headset = feature && parseFeatureReport(feature);
    decoder.connect(new TextDecoder().decode(described(USB.receiver)), clock.startSec);
    decoder.describeHeadset(headset);
    const reads = packets.filter(({ channel }) => channel === USB.read);
    let readCount = 0;
    const hasMore = (): boolean => readCount < reads.length && !context.stop.aborted;
    async function step(): Promise<void> {
      const { timeSec, bytes } = reads[readCount++];
      const arrivalSec = clock.startSec + timeSec;
      await clock.until(arrivalSec);
      if (shapes.length > 0) decoder.tick(arrivalSec);
      decoder.push(bytes, arrivalSec);
      if (!hasMore()) decoder.flush();
    }
    async function* events(): AsyncGenerator<StreamEvent> {
      while (hasMore() && shapes.length === 1) {
        yield* queue.splice(0);
        await step();
      }
      yield* queue;
      if (shapes.length === 1) return;
      throw new UserError("capture-changed", {
        problem: "The headset changed its rate or channels during the capture, so the replay ends there.",
        remedy: "What came before can be used.",
      });
    }
    while (shapes.length === 0 && hasMore()) await step();
    if (context.stop.aborted) throw cancelled();
    const { problem } = undecodable(headset);
    if (shapes.length === 0 && problem) throw fromProblem(problem);
    return { ...shapes[0], events: events() };
  }

  return { finite: true, open, clockSec: () => pace?.nowSec() };
}
