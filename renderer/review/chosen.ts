import { create } from "zustand";
import type { Opened } from "./use-page.ts";
import { OPENING_VIEW, useView } from "./view.ts";

/** This state outlives the screen, so that the operator returns to the same recording at the same place. */
export const useChosen = create<{ readonly file?: Opened; readonly name: string }>(() => ({ name: "" }));

export function choose(file: Opened | undefined, name = ""): void {
  useView.setState(OPENING_VIEW);
  useChosen.setState({ file, name });
}
