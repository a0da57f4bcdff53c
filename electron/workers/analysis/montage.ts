// The electrodes and rate that a study's recordings have in common, and a method's recipe for them.

import { electrodeName } from "../../../shared/core/electrodes.ts";
import { UserError } from "../../../shared/core/errors.ts";
import { EPOC_CHANNELS, GENEVA_CHANNELS } from "../../../shared/core/montage.ts";
import type { Settings } from "../../../shared/evaluation/settings.ts";
import { METHOD_NAMES, methodNamed, recipeFor } from "../../../shared/methods/index.ts";
import type { Recipe } from "../../../shared/pipelines/recipe.ts";
import type { RecordingHeader } from "./extraction.ts";

export type Montage = { readonly channels: string[]; readonly rateHz: number; readonly warnings: string[] };

/** In a standard order where there is one, so that the cache serves any choice of participants. */
export function commonMontage(headers: readonly RecordingHeader[]): Montage {
  const all = [...new Set(headers.flatMap(({ channels }) => channels))];
  const electrodes = all.some(electrodeName) ? all.filter(electrodeName) : all;
  const common = electrodes.filter((name) => headers.every(({ channels }) => channels.includes(name)));
  if (common.length === 0) {
    throw new UserError("no-common-channel", {
      problem: `The study's recordings have no channel in common (among them: ${electrodes.slice(0, 20).join(", ")}).`,
      remedy: "Analyse each kind of headset as a study of its own.",
    });
  }
  const standard = [EPOC_CHANNELS, GENEVA_CHANNELS].find((order) => common.every((name) => order.includes(name)));
  const partial = electrodes.filter((name) => !common.includes(name));
  return {
    channels: standard?.filter((name) => common.includes(name)) ?? common,
    rateHz: headers.reduce((least, { rateHz }) => Math.min(least, rateHz), Number.POSITIVE_INFINITY),
    warnings: partial.length > 0 ? [`Not every recording has ${partial.join(", ")}, so they were left out.`] : [],
  };
}

function chosenChannels({ channels }: Montage, wanted: readonly string[] | undefined): string[] {
  const names = [...new Set(wanted?.map((name) => electrodeName(name) ?? name) ?? channels)];
  const absent = names.filter((name) => !channels.includes(name));
  if (absent.length === 0) return names;
  throw new UserError("no-such-channel", {
    problem: `The study has no electrode ${absent.join(", ")}.`,
    remedy: `Choose among: ${channels.join(", ")}.`,
  });
}

export function studyRecipe(montage: Montage, settings: Settings, mode: Recipe["mode"], cleaned: boolean): Recipe {
  const { method, windowSec, mainsHz, motion, reject = cleaned ? "none" : undefined } = settings;
  if (!method) {
    throw new UserError("no-method", {
      problem: "A study of recordings needs a method, which says how to get features from them.",
      remedy: `Choose a method (--method) from: ${METHOD_NAMES.join(", ")}.`,
    });
  }
  const channels = chosenChannels(montage, settings.electrodes);
  const { fewestElectrodes = 1 } = methodNamed(method);
  if (channels.length < fewestElectrodes) {
    throw new UserError("too-few-channels", {
      problem: `The method ${method} chooses among electrodes and needs at least ${fewestElectrodes} channels, but there ${channels.length === 1 ? "is 1" : `are ${channels.length}`}.`,
      remedy: "Use a headset with more electrodes, or the method asiri, which needs one.",
    });
  }
  // The seed of ICA stays fixed, so that runs with other seeds share the cache.
  return recipeFor(method, { channels, rateHz: montage.rateHz, mode, windowSec, mainsHz, motion, reject });
}
