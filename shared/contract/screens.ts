/** The operator's screens, in the order of the side bar, the View menu and the shortcuts Ctrl+1 and up. */
export const SCREEN_TITLES = {
  live: "Live",
  visit: "Visit",
  library: "Library",
  review: "Review",
  cleaning: "Cleaning",
  results: "Results",
  analysis: "Analysis",
  protocols: "Protocols",
  settings: "Settings",
} as const;

export type ScreenName = keyof typeof SCREEN_TITLES;

export const SCREEN_NAMES = Object.keys(SCREEN_TITLES) as ScreenName[];

export type ScreenTarget = { readonly screen: ScreenName; readonly params?: Readonly<Record<string, string>> };
