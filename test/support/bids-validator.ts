import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { available } from "./outside.ts";

const root = process.env.CIRCUMPLEX_BIDS_VALIDATOR ?? join(homedir(), ".cache", "circumplex-bids-validator");
const validatorPath = join(root, "node_modules/bids-validator/bin/bids-validator");

export const hasBidsValidator = available("The BIDS validator", existsSync(validatorPath));

export const validateBids = (folder: string) =>
  JSON.parse(
    spawnSync(process.execPath, [validatorPath, folder, "--json"], { encoding: "utf8", maxBuffer: 1e8 }).stdout,
  );
