import { availableParallelism, release, totalmem } from "node:os";
import { appVersion } from "../platform/paths.ts";
import type { HostContext } from "./service.ts";

/** Built from a fixed list of facts, none of which names a participant, a file, a serial number or this computer. */
export function diagnostics({ shell, acquisition, log }: HostContext): string {
  const { status, origin, streams, link } = acquisition.state;
  return [
    `Circumplex ${appVersion()} (${shell.kind})`,
    `${process.platform} ${release()} ${process.arch}, ${availableParallelism()} cores, ${Math.round(totalmem() / 2 ** 30)} GB`,
    `Node ${process.versions.node}, Electron ${process.versions.electron ?? "none"}`,
    `Source: ${status?.state ?? "none"} ${status?.problem?.code ?? ""}`,
    `Firmware: ${origin?.firmware?.match(/^(0x)?[\da-f]{3,4}$/i)?.[0] ?? "unknown"}`,
    `Streams: ${streams.map(({ id, channels, rateHz }) => `${id} ${channels.length} × ${rateHz} Hz`).join(", ")}`,
    `Samples: ${link.receivedSampleCount} received, ${link.lostSampleCount} lost`,
    "",
    ...log.recentLines(),
  ].join("\n");
}
