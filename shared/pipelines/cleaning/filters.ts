import { butterworth, notch, type Section } from "../../signal/filter-design.ts";
import type { Step } from "../recipe.ts";

type FilterStep = Extract<Step, { kind: "notch" | "bandpass" | "highpass" }>;

export const isFilter = (step: Step): step is FilterStep => ["notch", "bandpass", "highpass"].includes(step.kind);

export const sectionsOf = (step: FilterStep, rateHz: number): Section[] =>
  step.kind === "notch" ? notch(step.centreHz, rateHz) : butterworth({ ...step, rateHz });
