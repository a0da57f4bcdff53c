// A canvas cannot use CSS variables, so it is given the theme's colours as they resolve now.
import { create } from "zustand";
import type { Theme } from "../../shared/contract/areas/app.ts";

const TOKENS = [
  "surface",
  "line",
  "line-strong",
  "text",
  "text-muted",
  "accent",
  "accent-soft",
  "warning",
  "warning-soft",
  "danger",
  "danger-soft",
  "trace",
  "series-1",
  "series-2",
  "series-3",
  "series-4",
  "series-5",
] as const;

export type Palette = Readonly<Record<(typeof TOKENS)[number], string>>;

function readPalette(): Palette {
  const probe = document.body.appendChild(document.createElement("span"));
  const entries = TOKENS.map((token) => {
    probe.style.color = `var(--${token})`;
    return [token, getComputedStyle(probe).color];
  });
  probe.remove();
  return Object.fromEntries(entries);
}

/** A new object whenever the theme changes. */
export const usePalette = create<Palette>(readPalette);

const refresh = (): void => usePalette.setState(readPalette());
matchMedia("(prefers-color-scheme: dark)").addEventListener("change", refresh);

export function applyTheme(theme: Theme): void {
  document.documentElement.dataset.theme = theme;
  refresh();
}
