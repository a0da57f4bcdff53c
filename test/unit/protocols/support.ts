import { readFileSync } from "node:fs";
import { join } from "node:path";
import { checkProtocol, parseProtocol } from "../../../shared/protocols/parse.ts";
import { AFFECT_RATINGS } from "../../../shared/protocols/routines.ts";
import { projectRoot } from "../../support/outside.ts";

export const builtInText = (name: string) =>
  readFileSync(join(projectRoot, "resources/protocols", `${name}.json`), "utf8");
export const builtIn = (name: string) => parseProtocol(builtInText(name), name);

export const draft = (block = {}, top = {}) => ({
  format: "circumplex-protocol",
  version: 1,
  name: "Test",
  blocks: [
    {
      name: "Main",
      steps: [{ type: "fixation", durationSec: 1 }, { type: "stimulus", durationSec: 5 }, ...AFFECT_RATINGS],
      stimuli: [{ file: "a.png" }],
      ...block,
    },
  ],
  ...top,
});

export const trialsProtocol = (count: number) =>
  checkProtocol(
    draft({ order: "shuffled", stimuli: Array.from({ length: count }, (_, index) => ({ file: `p${index}.png` })) }),
    "test",
  );
