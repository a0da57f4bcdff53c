import fc from "fast-check";
import { expect, test } from "vitest";
import { UserError } from "../../shared/core/errors.ts";
import { parseProtocol } from "../../shared/protocols/parse.ts";
import { expectedSec, planProtocol } from "../../shared/protocols/plan.ts";
import { builtInText } from "../unit/protocols/support.ts";

const text = builtInText("videos");

/** Either a refusal for users, or a protocol that can be planned and reads back the same. */
function refusedOrSound(candidate: string) {
  let protocol: ReturnType<typeof parseProtocol>;
  try {
    protocol = parseProtocol(candidate, "fuzz.json");
  } catch (error) {
    expect(error).toBeInstanceOf(UserError);
    expect(error.message.length).toBeLessThan(1500);
    return;
  }
  for (const part of planProtocol(protocol, { seed: 1 })) expect(expectedSec(part, {})).toBeLessThan(Infinity);
  expect(parseProtocol(JSON.stringify(protocol), "again.json")).toEqual(protocol);
}

const placesIn = (value: object): [object, string][] =>
  Object.entries(value).flatMap(([key, item]) => [[value, key], ...(typeof item === "object" ? placesIn(item) : [])]);

test("any value in any place is refused clearly or runs", () => {
  const odd = fc.constantFrom(
    undefined,
    -1,
    0,
    1e308,
    "",
    "__proto__",
    "x".repeat(5000),
    [],
    JSON.parse('{"__proto__":1}'),
  );
  fc.assert(
    fc.property(fc.nat(), fc.oneof(odd, fc.jsonValue()), (place, value) => {
      const json = JSON.parse(text);
      const places = placesIn(json);
      const [holder, key] = places[place % places.length];
      holder[key] = value;
      refusedOrSound(JSON.stringify(json));
    }),
    { numRuns: 1000 },
  );
});

test("cut or spliced text is refused clearly or runs", () => {
  fc.assert(
    fc.property(fc.nat(text.length), fc.nat(40), fc.string({ unit: "binary", maxLength: 4 }), (at, count, put) =>
      refusedOrSound(text.slice(0, at) + put + text.slice(at + count)),
    ),
    { numRuns: 500 },
  );
});

test("deep nesting and huge lists are refused", () => {
  const withBlocks = (blocks: string) => `{"format":"circumplex-protocol","version":1,"name":"x","blocks":${blocks}}`;
  expect(() => parseProtocol(withBlocks("[".repeat(200_000) + "]".repeat(200_000)), "p")).toThrow("nests at most");
  expect(() => parseProtocol(withBlocks(`[${Array(500_000).fill("{}")}]`), "p")).toThrow("lists of at most");
});
