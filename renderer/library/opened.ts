// Library recordings that are open on another screen.
import type { ListedRecording } from "../../shared/contract/areas/library.ts";
import { closeCleaning, useCleaning } from "../cleaning/store.ts";
import { call } from "../connection/host.ts";
import { navigate } from "../connection/navigation.ts";
import { choose, useChosen } from "../review/chosen.ts";

const recordingIdOfFile = new Map<string, ListedRecording["id"]>();

export async function openIn(screen: "review" | "cleaning", id: string): Promise<void> {
  const { id: fileId, name } = await call("library.handle", { id });
  recordingIdOfFile.set(fileId, id);
  navigate(screen, { fileId, name });
}

/** Closes deleted or moved recordings on the other screens. Without `ids`, it closes whatever is open there. */
export function closeOpened(ids?: readonly string[]): void {
  const shouldClose = (fileId = ""): boolean => ids?.includes(recordingIdOfFile.get(fileId) ?? "") ?? true;
  if (shouldClose(useChosen.getState().file?.fileId)) choose(undefined);
  if (shouldClose(useCleaning.getState().file?.id)) closeCleaning();
}
