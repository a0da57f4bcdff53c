import { create } from "zustand";
import { persist } from "zustand/middleware";
import type { Protocol } from "../../shared/protocols/schema.ts";

/** Unsaved work by protocol id. It outlasts another screen, a reload and a restart, until it is saved or discarded. */
export const useDrafts = create<Record<string, Protocol | undefined>>()(
  persist(() => ({}), { name: "protocol-drafts" }),
);

export const setDraft = (id: string, draft: Protocol | undefined): void => void useDrafts.setState({ [id]: draft });

/** A browser files its storage under the server's port, which may differ next time. It therefore asks before the tab closes. */
export function askBeforeLeaving(event: BeforeUnloadEvent): void {
  if (Object.values(useDrafts.getState()).some(Boolean)) event.preventDefault();
}
