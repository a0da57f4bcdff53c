import { Command } from "commander";
import { expect, test } from "vitest";
import { z } from "zod";
import { addSchemaOptions } from "../../../electron/cli/schema-options.ts";

const schema = z.object({
  windowSec: z.number().positive().default(2).meta({ label: "Window", unit: "s", flag: "--window <seconds>" }),
  treeCount: z.int().min(1).max(9).meta({ label: "Trees", help: "Trees in a forest." }).optional(),
  mainsHz: z.literal([50, 60]).optional().meta({ label: "Mains" }),
  kernel: z.enum(["linear", "rbf"]).optional().meta({ label: "Kernel" }),
  blend: z.boolean().default(false).meta({ label: "Blend" }),
  loop: z.boolean().default(true).meta({ label: "Loop" }),
  name: z.string().optional().meta({ label: "Name" }),
  bands: z.array(z.number()).readonly().optional().meta({ label: "Bands" }),
  internal: z.object({}).optional(),
});

const command = () => addSchemaOptions(new Command().exitOverride().configureOutput({ writeErr() {} }), schema, schema);
const parse = (line) => command().parse(line.split(" "), { from: "user" }).opts();

test("flags arrive typed, under the schema's keys", () => {
  expect(
    parse("--window 0.5 --tree-count 3 --mains-hz 60 --kernel rbf --blend --no-loop --name 7 --bands 4,8"),
  ).toEqual({
    windowSec: 0.5,
    treeCount: 3,
    mainsHz: 60,
    kernel: "rbf",
    blend: true,
    loop: false,
    name: "7",
    bands: [4, 8],
  });
  expect(schema.parse(parse("--name a"))).toEqual({ windowSec: 2, blend: false, loop: true, name: "a" });
});

test.each([
  ["--window 0", "It must be above 0."],
  ["--window x", "It must be a number."],
  ["--tree-count 1.5", "It must be a whole number."],
  ["--tree-count 10", "It must be at most 9."],
  ["--mains-hz 55", "Allowed choices are 50, 60."],
  ["--bands 4,x", "It must be a number."],
  ["--internal", "unknown option"],
])("%s is refused", (line, message) => expect(() => parse(line)).toThrow(message));

test("help gives the unit, default and choices", () => {
  const help = command().helpInformation();
  expect(help).toMatch(/--window <seconds> +window, in s \(default: 2\)/);
  expect(help).toMatch(/--tree-count <n> +trees in a forest\n/);
  expect(help).toContain('kernel (choices: "linear", "rbf")');
});
