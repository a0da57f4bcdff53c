import { posix, win32 } from "node:path";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { parseProtocol, protocolProblems } from "../../../shared/protocols/parse.ts";
import { isMainTrial, planProtocol } from "../../../shared/protocols/plan.ts";
import { AFFECT_RATINGS } from "../../../shared/protocols/routines.ts";
import { quadrantOf } from "../../../shared/protocols/selection.ts";
import { builtIn, builtInText, draft } from "./support.ts";

const parse = (value: unknown) => parseProtocol(JSON.stringify(value), "p.json");

describe("the protocol format", () => {
  test.each([
    "../a.png",
    "a/../../b.png",
    "/etc/a.png",
    "C:/a.png",
    "..\\a.png",
    "\\\\host\\a.png",
    "a/.. /b.png",
    "NUL.png",
    "a\0.png",
    "file:///a.png",
  ])("refuses the path %j", (file) =>
    expect(() => parse(draft({ stimuli: [{ file }] }))).toThrow(/stimulus 1, "file": must be a path inside/),
  );

  test("no accepted path leaves its folder, on any system", () => {
    const piece = fc.constantFrom("..", ".", "/", "\\", "a", "C:", " ", "é");
    let acceptedCount = 0;
    fc.assert(
      fc.property(fc.array(piece, { maxLength: 7 }), (pieces) => {
        const candidate = draft({ stimuli: [{ file: `${pieces.join("")}x.png` }] });
        if (protocolProblems(candidate).length > 0) return;
        const { file } = parse(candidate).blocks[0].stimuli[0];
        acceptedCount++;
        expect(posix.resolve("/in", file)).toMatch(/^\/in\//);
        expect(win32.resolve("D:\\in", file)).toMatch(/^D:\\in\\/);
      }),
      { numRuns: 600 },
    );
    expect(acceptedCount).toBeGreaterThan(50);
  });

  test("takes Windows paths, a byte order mark and any line end", () => {
    expect(parse(draft({ stimuli: [{ file: ".\\set\\A.JPG" }] })).blocks[0].stimuli).toEqual([{ file: "set/A.JPG" }]);
    expect(parseProtocol(`\uFEFF${builtInText("videos").replaceAll("\n", "\r\n")}`, "v")).toEqual(builtIn("videos"));
  });

  test.each([
    [draft({ steps: [{ type: "stimulus" }] }), "block 1 shows pictures, so its stimulus step needs a duration"],
    [draft({ stimuli: [] }), "block 1 has a stimulus step but no stimuli"],
    [draft({ steps: [{ type: "stimulus", duration: 5 }] }), 'block 1, step 1: Unrecognized key: "duration"'],
    [draft({ stimuli: [{ file: "a.png", labels: { valence: 3 } }] }), 'uses the name "valence" twice'],
    [draft({ stimuli: [{ file: "a.png", labels: { constructor: 3 } }] }), "is a reserved name"],
    [draft({ stimuli: [{ file: "a.png", norms: { valence: 8 } }] }, { normScale: [1, 7] }), 'need a "normScale"'],
    [draft({ stimuli: [{ file: "a.docx" }] }), "must end in one of jpg"],
    [draft({ steps: [{ ...AFFECT_RATINGS[0], high: 100 }], stimuli: [] }), "2 to 11 points"],
    [draft({}, { training: { targets: ["mood"] } }), 'the training target "mood"'],
    [draft({}, { version: 3 }), "Update Circumplex"],
    [{ name: "package" }, "is not a Circumplex protocol"],
  ])("names the fault and its place (%#)", (candidate, message) => expect(() => parse(candidate)).toThrow(message));

  test("names the line of broken JSON", () => {
    expect(() => parseProtocol('{\n"a": 1,\n"b": 1,5\n}', "p.json")).toThrow(/not valid JSON at line 3/);
  });
});

describe("planning", () => {
  const order = (seed: number) => planProtocol(builtIn("pictures"), { seed }).map((part) => part.stimulus?.file);

  test("a seed fixes the order, and another changes it but keeps every picture", () => {
    expect(order(4)).toEqual(order(4));
    expect(order(5)).not.toEqual(order(4));
    expect(order(5).toSorted()).toEqual(order(4).toSorted());
  });

  test("the pictures protocol has 40 trials of 5 s, ten in each quadrant, rated from 1 to 10", () => {
    const plan = planProtocol(builtIn("pictures"), { seed: 1 });
    const trials = plan.filter(isMainTrial);
    expect(trials.map(({ trial }) => trial)).toEqual(Array.from({ length: 40 }, (_, index) => index + 1));
    expect(plan.filter(({ practice }) => practice).map(({ trial }) => trial)).toEqual([41, 42]);
    const quadrants = trials.map(({ stimulus }) => quadrantOf(stimulus.norms, [1, 7]));
    expect([0, 1, 2, 3].map((quadrant) => quadrants.filter((found) => found === quadrant).length)).toEqual([
      10, 10, 10, 10,
    ]);
    expect(trials[0].steps.slice(1)).toMatchObject([{ durationSec: 5 }, { low: 1, high: 10 }, { low: 1, high: 10 }]);
    const fixations = trials.map(({ steps }) => steps[0].durationSec);
    expect([Math.min(...fixations) >= 1, Math.max(...fixations) <= 1.5, new Set(fixations).size > 30]).toEqual([
      true,
      true,
      true,
    ]);
  });

  test("content that a participant declines is left out", () => {
    const trials = planProtocol(builtIn("videos"), { seed: 1, excludedTags: ["fear"] }).filter(isMainTrial);
    expect(new Set(trials.map(({ stimulus }) => stimulus.labels.emotion))).toEqual(
      new Set(["anger", "happiness", "sadness", "surprise"]),
    );
    expect(trials.at(-1).trial).toBe(8);
  });
});
