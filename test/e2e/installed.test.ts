// The package as others get it. Installing needs the npm registry, so these run only where CI asks for every test.
import { execFile } from "node:child_process";
import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { beforeAll, describe, expect, test } from "vitest";
import { projectRoot, sharedJson, sharedPath } from "../support/outside.ts";
import { scratchFolder } from "../support/scratch.ts";
import { served } from "../support/served.ts";

const INSTALL_LIMIT_MS = 600_000;

describe.skipIf(!process.env.CIRCUMPLEX_REQUIRE_ALL)(
  "packed from a git address and installed outside the checkout",
  () => {
    const [copy, folder] = [scratchFolder(), scratchFolder()];
    const env = { CIRCUMPLEX_HOME: scratchFolder() };
    const run = async (cwd: string, command: string, ...args: string[]) =>
      (await promisify(execFile)(command, args, { cwd, env: { ...process.env, ...env } })).stdout;

    beforeAll(async () => {
      // A copy, since packing builds, and the other tests are using this checkout's build.
      for (const file of (await run(projectRoot, "git", "ls-files", "-z")).split("\0").filter(Boolean)) {
        if (!file.startsWith("test/")) cpSync(join(projectRoot, file), join(copy, file));
      }
      await run(copy, "git", "init");
      await run(copy, "git", "add", "--all");
      await run(copy, "git", "-c", "user.name=Test", "-c", "user.email=test@example.org", "commit", "--message=Copy");
      // npm builds and packs a git address in this same way when it is asked to install one.
      const packed = await run(copy, "npm", "pack", "--silent", "--prefer-offline", `git+file://${copy}`);
      const archive = join(copy, packed.trim().split("\n").at(-1) as string);
      writeFileSync(join(folder, "package.json"), '{ "private": true, "type": "module" }');
      await run(folder, "npm", "install", "--prefer-offline", "--no-audit", "--no-fund", archive);
    }, INSTALL_LIMIT_MS);

    test("live predicts and serve serves", async () => {
      const circumplex = join(folder, "node_modules/.bin/circumplex");
      const lines = await run(
        folder,
        circumplex,
        "live",
        "--source",
        "simulator",
        "--seconds",
        "15",
        "--speed",
        "max",
        "--json",
      );
      expect(
        lines
          .trim()
          .split("\n")
          .map((line) => JSON.parse(line)),
      ).toContainEqual(
        expect.objectContaining({ valence: expect.any(Number), arousal: expect.any(Number), withheld: null }),
      );
      const server = await served(circumplex, ["serve"], env);
      const script = await fetch(`${server.address}main.js`).then((response) => response.text());
      await server.stop();
      expect(script).toContain("Start simulator");
    });

    test("the manual's example runs", async () => {
      const [, example] = readFileSync(join(projectRoot, "docs/scripting.md"), "utf8").match(/```js\n(.*?)```/s) ?? [];
      writeFileSync(join(folder, "example.mjs"), example);
      const [header, ...trials] = readFileSync(sharedPath("data/dasps/trials.csv"), "utf8").split("\n");
      writeFileSync(
        join(folder, "trials.csv"),
        [header, ...trials.slice(0, 18).map((row) => sharedPath("data/dasps", row))].join("\n"),
      );
      const files = ["S01.edf", "S02.edf"].map((name) => sharedPath("data/dasps", name));
      expect(JSON.parse(await run(folder, process.execPath, "example.mjs", "trials.csv", ...files))).toEqual({
        sampleCount: sharedJson("data/expected.json").recordings["dasps/S01.edf"].sample_count,
        mostUsed: expect.stringMatching(/^\w+\.\w+/),
        rmse: expect.any(Number),
        baselineRmse: expect.any(Number),
        verdict: "chance",
      });
    });

    test("the exports of the first release are there, with their types", async () => {
      const names = await run(
        folder,
        process.execPath,
        "--input-type=module",
        "--eval",
        'console.log(Object.keys(await import("circumplex")).join())',
      );
      expect(names.trim().split(",")).toEqual(
        expect.arrayContaining([
          "UserError",
          "createLearner",
          "evaluate",
          "loadFitted",
          "openRecording",
          "readFeatures",
          "tableOf",
        ]),
      );
      const typed = `import { evaluate, openRecording } from "circumplex";
      export const rateHz: number = (await openRecording("a.edf")).streams[0].rateHz;
      // @ts-expect-error
      await evaluate("trials.csv", { target: "arousal", method: "unknown" });`;
      writeFileSync(join(folder, "typed.ts"), typed);
      expect(
        await run(
          folder,
          join(projectRoot, "node_modules/.bin/tsc"),
          "--noEmit",
          "--strict",
          "--module",
          "nodenext",
          "typed.ts",
        ),
      ).toBe("");
    });
  },
);
