import { join } from "node:path";
import type { experimentCommands, ProtocolMedia } from "../../../shared/contract/areas/experiment.ts";
import type { Scale } from "../../../shared/core/ratings.ts";
import { mediaKindOf } from "../../../shared/protocols/media.ts";
import { mediaFilesOf } from "../../../shared/protocols/plan.ts";
import {
  createPictureProtocol,
  type PictureFolder,
  readPictureFolder,
} from "../../storage/protocols/picture-folder.ts";
import { checkStimuli } from "../../storage/protocols/stimuli.ts";
import { BUILT_IN_PROTOCOLS, type ProtocolStore, readProtocolFile } from "../../storage/protocols/store.ts";
import type { Handlers, HostContext } from "../service.ts";

type Commands = typeof experimentCommands;
type PictureSource = { readonly folderId: string; readonly normsId?: string; readonly normScale?: Scale };

export function protocolHandlers(
  { files, shell }: HostContext,
  store: ProtocolStore,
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
    "protocols.media": async ({ id }) => {
      const { protocol, folder } = await store.open(id);
      const { found, faults } = await checkStimuli(folder, mediaFilesOf(protocol));
      return { media: [...found].map(([file, { path }]) => mediaOf(file, path)), faults };
    },
    "protocols.copy": async ({ id }) => {
      const placed = await store.open(id);
      return store.copy(placed, `${placed.protocol.name.slice(0, 110)} (copy)`);
    },
    "protocols.import": async ({ fileId }) => store.copy(await readProtocolFile(files.pathOf(fileId))),
    "protocols.save": ({ id, protocol }) => store.save(id, protocol),
    "protocols.delete": ({ id }) => store.remove(id),
    "protocols.reveal": async ({ id }) => shell.reveal((await store.open(id)).folder),
    "protocols.addFiles": async ({ id, fileIds }) => {
      const { folder } = await store.open(id);
      const added: string[] = [];
      for (const fileId of fileIds) added.push(await store.addFile(id, files.pathOf(fileId)));
      return added.map((file) => mediaOf(file, join(folder, file)));
    },
    "protocols.surveyPictures": async (source) => {
      const { pictures, norms } = await picturesOf(source);
      const themes = [...new Set(pictures.map(({ theme }) => theme))].sort();
      return { pictureCount: pictures.length, normedCount: pictures.filter((one) => one.norms).length, norms, themes };
    },
    "protocols.fromPictures": async (request) => createPictureProtocol(store, await picturesOf(request), request),
  };
}
