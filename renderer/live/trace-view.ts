import { create } from "zustand";

type TraceView = { readonly trace: "raw" | "cleaned"; readonly laneUv: number; readonly spanSec: number };

/** How the traces are shown. The scale is never automatic, as that would hide a dead channel. */
export const useTraceView = create<TraceView>(() => ({ trace: "cleaned", laneUv: 100, spanSec: 10 }));
