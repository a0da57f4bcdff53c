import fc from "fast-check";
import { expect, test } from "vitest";
import { decodeFrame, encodeFrame } from "../../shared/contract/frame.ts";
import { UserError } from "../../shared/core/errors.ts";

const message = fc.record(
  {
    text: fc.string({ unit: "grapheme" }),
    bytes: fc.uint8Array(),
    nested: fc.array(fc.record({ values: fc.float32Array(), times: fc.float64Array() }, { noNullPrototype: true }), {
      maxLength: 3,
    }),
  },
  { noNullPrototype: true },
);

function decodesOrRefuses(frame: Uint8Array) {
  try {
    decodeFrame(frame);
  } catch (error) {
    expect(error).toBeInstanceOf(UserError);
  }
}

test("a message with typed arrays comes back exactly, wherever its frame lies in memory", () => {
  fc.assert(
    fc.property(message, fc.nat(7), (sent, offset) => {
      const frame = encodeFrame(sent);
      const shifted = new Uint8Array(frame.length + offset).subarray(offset);
      shifted.set(frame);
      expect(decodeFrame(shifted)).toEqual(sent);
    }),
  );
});

test("random bytes and damaged frames are read or refused with a reason", () => {
  fc.assert(fc.property(fc.uint8Array({ maxLength: 64 }), decodesOrRefuses), { numRuns: 500 });
  fc.assert(
    fc.property(message, fc.nat(), fc.nat(255), (sent, place, byte) => {
      const frame = encodeFrame(sent);
      frame[place % frame.length] = byte;
      decodesOrRefuses(frame);
    }),
    { numRuns: 500 },
  );
});

test("a frame cut inside its samples is refused", () => {
  const frame = encodeFrame({ values: new Float32Array(16) });
  expect(() => decodeFrame(frame.subarray(0, frame.length - 8))).toThrow(UserError);
});

test.each([
  ["an array longer than the frame", JSON.stringify({ "\u0000array": ["Float64Array", 0, 2 ** 40] })],
  ["an array of an unknown type", JSON.stringify({ "\u0000array": ["constructor", 0, 1] })],
  ["nesting without end", `${"[".repeat(500_000)}${"]".repeat(500_000)}`],
])("%s is refused", (_name, header) => {
  const frame = Buffer.concat([Buffer.alloc(4), Buffer.from(header)]);
  frame.writeUInt32LE(frame.length - 4);
  expect(() => decodeFrame(frame)).toThrow(UserError);
});
