import { create } from "zustand";
import type { ScreenName, ScreenTarget } from "../../shared/contract/screens.ts";

/** The open screen, and what it was asked to show. */
export const useNavigation = create<ScreenTarget>(() => ({ screen: "live" }));

export const navigate = (screen: ScreenName, params?: ScreenTarget["params"]): void =>
  useNavigation.setState({ screen, params });
