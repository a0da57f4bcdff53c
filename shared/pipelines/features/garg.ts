import { BandFilters } from "../../signal/bands.ts";
import { GargFeatures } from "../../signal/features/garg.ts";
import { columnOf, type FeatureSet } from "./feature-set.ts";

export const gargSet: FeatureSet<"garg"> = {
  name: "garg",
  label: "Garg's features",
  columns: ({ channels, rateHz }) =>
    new GargFeatures(channels, rateHz).columns.map(({ feature, electrodes }) => columnOf(feature, electrodes)),
  bandSplitter: ({ channels, rateHz }) => new BandFilters(rateHz, channels.length),
  measurer({ channels, rateHz }) {
    const features = new GargFeatures(channels, rateHz);
    return (window, bands) => features.compute(window, bands);
  },
};
