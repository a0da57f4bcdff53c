import { existsSync } from "node:fs";
import { mkdtemp, rm } from "node:fs/promises";
import { join } from "node:path";
import { SAMPLE_STUDY, sampleProtocol } from "../../../shared/protocols/sample-study.ts";
import { renameWithRetries } from "../../platform/files.ts";
import { type JobControl, jobsOf } from "../../platform/worker.ts";
import type { Library } from "../../storage/library/library.ts";
import { ProtocolStore, readBuiltIn } from "../../storage/protocols/store.ts";
import type { SampleStudyFunctions } from "./sample-study.entry.ts";

const runJob = jobsOf<SampleStudyFunctions>("sample-study");

/** Adds the sample study to the library, whole or not at all, and its protocol to the lab's. An existing one is kept. */
export async function makeSampleStudy(
  library: Library,
  { homeFolder, seed = 1 }: { readonly homeFolder: string; readonly seed?: number },
  control: JobControl,
): Promise<{ study: string; folder: string; isNew: boolean }> {
  const made = { study: SAMPLE_STUDY, folder: library.studyFolder(SAMPLE_STUDY) };
  if (existsSync(made.folder)) return { ...made, isNew: false };
  const pictures = await readBuiltIn("pictures");
  const protocol = sampleProtocol(pictures.protocol);
  const protocols = new ProtocolStore(homeFolder);
  const stored = (await protocols.list()).find((one) => "protocol" in one && one.protocol.name === protocol.name);
  const protocolId = stored?.id ?? (await protocols.copy({ ...pictures, protocol }));
  await library.prepare();
  // The library does not list a folder whose name starts with a dot.
  const folder = await mkdtemp(join(library.folder, ".sample-"));
  try {
    await runJob("record", { folder, protocol, protocolId, seed }, control);
    await renameWithRetries(join(folder, SAMPLE_STUDY), made.folder);
  } finally {
    await rm(folder, { recursive: true, force: true, maxRetries: 3 });
  }
  return { ...made, isNew: true };
}
