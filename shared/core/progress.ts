import { UserError } from "./errors.ts";

export type Progress = { readonly label: string; readonly doneShare: number };

export type ReportProgress = (progress: Progress) => void;

export const cancelled = (): UserError =>
  new UserError("cancelled", { problem: "The job was cancelled.", remedy: "Start it again when you are ready." });
