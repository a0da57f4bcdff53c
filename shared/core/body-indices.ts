/** How much of the latest signal each live value rests on. */
export const BODY_WINDOWS_SEC = { heartRate: 10, variability: 30, skinLevel: 2, skinResponses: 60 };

/** What is measured from the heart and the skin every second, if the source has such a signal. */
export const BODY_INDICES = [
  {
    name: "heartRate",
    signal: "heart",
    label: "Heart rate",
    unit: "/min",
    definition: `Beats a minute over the last ${BODY_WINDOWS_SEC.heartRate} s, without premature and missed beats.`,
  },
  {
    name: "rmssd",
    signal: "heart",
    label: "RMSSD",
    unit: "ms",
    definition: `The root mean square of the changes from one normal beat interval to the next, over the last ${BODY_WINDOWS_SEC.variability} s. It tends to rise with calm, and with slow breathing.`,
  },
  {
    name: "sdnn",
    signal: "heart",
    label: "SDNN",
    unit: "ms",
    definition: `The standard deviation of the normal beat intervals over the last ${BODY_WINDOWS_SEC.variability} s. It cannot be compared with the SDNN of a longer stretch.`,
  },
  {
    name: "skinLevel",
    signal: "skin",
    label: "Skin level",
    unit: "µS",
    definition: `The mean skin conductance over the last ${BODY_WINDOWS_SEC.skinLevel} s. It rises with arousal, and with warmth.`,
  },
  {
    name: "skinResponses",
    signal: "skin",
    label: "Skin responses",
    unit: "/min",
    definition: `Brief rises of the skin's conductance a minute, over the last ${BODY_WINDOWS_SEC.skinResponses} s. Movement can cause them too.`,
  },
] as const;

export type BodyIndexName = (typeof BODY_INDICES)[number]["name"];

/** An index is absent if the source lacks its signal, and null while that signal is unusable. */
export type BodyIndices = Readonly<Partial<Record<BodyIndexName, number | null>>>;

export const BODY_QUALITIES = {
  good: { label: "Good", advice: "" },
  settling: { label: "Starting", advice: "The first values come within a few seconds." },
  silent: { label: "No signal", advice: "The sensor sends nothing. Check that it is worn and switched on." },
  unclear: { label: "No clear beats", advice: "Check the sensor's contact, and ask the person to keep still." },
  "off-skin": { label: "No contact", advice: "The conductance is not that of skin. Check both electrodes." },
  "unknown-unit": {
    label: "Unknown unit",
    advice: "The signal is neither a conductance nor a resistance. It is still recorded.",
  },
} as const;

export type BodyQuality = keyof typeof BODY_QUALITIES;

export type BodyStatus = { readonly heart?: BodyQuality; readonly skin?: BodyQuality };
