import type { DeviceList } from "../../../shared/devices/listing.ts";
import { listDevices } from "../../sources/index.ts";
import type { CommonOptions } from "../options.ts";
import { printResult, textTable } from "../output.ts";

function describe({ devices, unavailable }: DeviceList): string {
  const rows = devices.map(({ source, name, description }) => [source, name, description]);
  const notes = [
    ...devices.flatMap(({ problem, detail }) => (problem ? [{ ...problem, detail }] : [])),
    ...unavailable,
  ];
  return [
    textTable([["SOURCE", "NAME", "DESCRIPTION"], ...rows]),
    ...notes.map((note) => [note.problem, note.remedy, "detail" in note && note.detail].filter(Boolean).join("\n")),
  ].join("\n\n");
}

export async function devices(options: CommonOptions): Promise<void> {
  const list = await listDevices();
  printResult(options, list, () => describe(list));
}
