import { percent } from "../../shared/core/figures.ts";

/** `4:07`, or `1:04:07` from an hour on. */
export function formatClock(durationSec: number): string {
  const whole = Math.max(0, Math.floor(durationSec));
  const two = (value: number): string => String(value).padStart(2, "0");
  const [hours, minutes] = [Math.floor(whole / 3600), Math.floor(whole / 60) % 60];
  return `${hours > 0 ? `${hours}:${two(minutes)}` : minutes}:${two(whole % 60)}`;
}

/** Screens show whole percentages unless they ask for more. */
export const formatPercent = (share: number, digitCount = 0): string => percent(share, digitCount);

export const capitalised = (text: string): string => text.charAt(0).toUpperCase() + text.slice(1);
