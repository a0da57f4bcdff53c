// Contact quality is what the headset measures at each electrode. It says nothing about the EEG itself.

export type ContactQuality = "none" | "poor" | "fair" | "good" | "unknown";

/** The lowest grade that earns each word, on Emotiv's scale of 0 to 4. Every contact stream uses this scale. */
export const CONTACT_GRADE = { none: 0, poor: 1, fair: 2, good: 3 } as const;

export function contactQualityOf(grade: number | undefined): ContactQuality {
  if (grade === undefined || Number.isNaN(grade)) return "unknown";
  return (["good", "fair", "poor"] as const).find((word) => grade >= CONTACT_GRADE[word]) ?? "none";
}
