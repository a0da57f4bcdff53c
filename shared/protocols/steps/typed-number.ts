import * as z from "zod";
import { clamp } from "../../core/numbers.ts";
import { labelName, text } from "../fields.ts";
import { defineStep } from "./step-type.ts";

const limit = z.number().min(-1e12).max(1e12);

type Limits = { readonly low: number; readonly high: number; readonly allowsDecimals?: boolean };

export const isAllowedNumber = ({ low, high, allowsDecimals }: Limits, value: number): boolean =>
  value >= low && value <= high && (allowsDecimals === true || Number.isInteger(value));

/**
 * Reads a number typed with Western, Arabic or Persian digits, and a decimal point or comma. Returns NaN for anything
 * else, including "1,000" and "1.000", which mean a thousand to some people and one to others.
 */
export function parseTypedNumber(typed: string): number {
  const plain = typed
    .trim()
    .replace(/[\u0660-\u0669\u06F0-\u06F9]/g, (digit) => String(digit.charCodeAt(0) % 16))
    .replace(/[,\u066B]/, ".")
    .replace("\u2212", "-");
  return /^[-+]?(\d+\.?\d*|\.\d+)$/.test(plain) && !/^[-+]?[1-9]\d{0,2}\.000$/.test(plain) ? Number(plain) : Number.NaN;
}

export const typedNumber = defineStep({
  schema: z
    .strictObject({
      type: z.literal("number"),
      name: labelName.meta({ label: "Column in the data" }),
      prompt: text.meta({ label: "Prompt" }),
      low: limit.meta({ label: "At least" }),
      high: limit.meta({ label: "At most" }),
      allowsDecimals: z.boolean().optional().meta({ label: "Allow decimals" }),
    })
    .refine(({ low, high, allowsDecimals }) => high > low && (allowsDecimals || Math.ceil(low) <= high), {
      error: 'must be above "low", and leave a number that can be typed',
      path: ["high"],
    }),
  label: "Typed number",
  defaults: { type: "number", name: "number", prompt: "", low: 0, high: 100 },
  describe: (step) => step.prompt,
  texts: ({ prompt }) => [prompt],
  usualSec: () => 5,
  asks: ({ name, prompt, low, high }) => [{ name, prompt, scale: [low, high] }],
  respond: (step, value) =>
    typeof value === "number" && isAllowedNumber(step, value) ? { answers: { [step.name]: value } } : null,
  simulateResponse({ low, high, allowsDecimals }, { random }) {
    const value = low + (high - low) * random.uniform();
    return allowsDecimals ? value : clamp(Math.round(value), Math.ceil(low), Math.floor(high));
  },
});
