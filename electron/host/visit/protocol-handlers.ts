import { join } from "node:path";
import type { experimentCommands, ProtocolMedia } from "../../../shared/contract/areas/experiment.ts";
import { UserError } from "../../../shared/core/errors.ts";
import type { Scale } from "../../../shared/core/ratings.ts";
import { mediaKindOf } from "../../../shared/protocols/media.ts";
import { mediaFilesOf } from "../../../shared/protocols/plan.ts";
import type { Library } from "../../storage/library/library.ts";
import {
  createPictureProtocol,
  type PictureFolder,
  readPictureFolder,
} from "../../storage/protocols/picture-folder.ts";
import { loadQuestionnaire, loadTrials } from "../../storage/protocols/sheets.ts";
import { checkStimuli } from "../../storage/protocols/stimuli.ts";
import { BUILT_IN_PROTOCOLS, type ProtocolStore, readProtocolFile } from "../../storage/protocols/store.ts";
import { readStudyPlan } from "../../storage/protocols/study-plans.ts";
import { listVisits } from "../../storage/protocols/visits.ts";
import type { Handlers, HostContext } from "../service.ts";

type Commands = typeof experimentCommands;
type PictureSource = { readonly folderId: string; readonly normsId?: string; readonly normScale?: Scale };

async function requireUnused(library: Library, id: string): Promise<void> {
  const inUse = (problem: string, remedy: string): UserError => new UserError("protocol-in-use", { problem, remedy });
  const open = (await listVisits(library)).find(({ record }) => !record.closed && record.protocol.id === id)?.place;
  if (open) {
    throw inUse(
      `Visit ${open.number} of ${open.code} in "${open.study}" uses this protocol and is not finished.`,
      "Finish or close that visit on the Visit screen, then delete the protocol.",
    );
  }
  for (const { name } of await library.studies()) {
    const session = (await readStudyPlan(library, name))?.sessions.find(({ protocolId }) => protocolId === id);
    if (!session) continue;
    throw inUse(
      `The plan of "${name}" uses this protocol for its session "${session.name}".`,
      "Give that session another protocol first.",
    );
  }
}

export function protocolHandlers(
  { files, shell }: HostContext,
  store: ProtocolStore,
  library: () => Library,
): Handlers<Pick<Commands, Extract<keyof Commands, `protocols.${string}`>>> {
  const mediaOf = (file: string, path: string): ProtocolMedia["media"][number] => ({
    file,
    kind: mediaKindOf(file) ?? "picture",
    address: files.mediaAddress(path),
  });
  const picturesOf = ({ folderId, normsId, normScale }: PictureSource): Promise<PictureFolder> =>
    readPictureFolder(files.pathOf(folderId), normsId && files.pathOf(normsId), normScale);

  return {
    "protocols.list": async () =>
      (await store.list()).map((listed) => ({ ...listed, builtIn: BUILT_IN_PROTOCOLS.includes(listed.id) })),
    "protocols.media": async ({ id, files: edited }) => {
      const { protocol, folder } = await store.open(id);
      const { found, faults } = await checkStimuli(folder, edited ?? mediaFilesOf(protocol));
      return { media: [...found].map(([file, { path }]) => mediaOf(file, path)), faults };
    },
    "protocols.copy": ({ id, protocol }) => store.copyEdited(id, protocol),
    "protocols.import": async ({ fileId }) => store.copy(await readProtocolFile(files.pathOf(fileId))),
    "protocols.save": ({ id, protocol }) => store.save(id, protocol),
    "protocols.delete": async ({ id }) => {
      await requireUnused(library(), id);
      await store.remove(id);
    },
    "protocols.loadTrials": ({ id, fileId, ...needs }) => loadTrials(store, id, files.pathOf(fileId), needs),
    "protocols.loadQuestionnaire": ({ fileId }) => loadQuestionnaire(files.pathOf(fileId)),
    "protocols.reveal": async ({ id }) => shell.reveal((await store.open(id)).folder),
    "protocols.addFiles": async ({ id, fileIds }) => {
      const { folder } = await store.open(id);
      const added: string[] = [];
      for (const fileId of fileIds) added.push(await store.addFile(id, files.pathOf(fileId)));
      return added.map((file) => mediaOf(file, join(folder, file)));
    },
    "protocols.surveyPictures": async (source) => {
      const { pictures, norms, passedOver } = await picturesOf(source);
      const themes = [...new Set(pictures.map(({ theme }) => theme))].sort();
      return {
        pictureCount: pictures.length,
        normedCount: pictures.filter((one) => one.norms).length,
        norms,
        themes,
        passedOver,
      };
    },
    "protocols.fromPictures": async (request) => createPictureProtocol(store, await picturesOf(request), request),
  };
}
