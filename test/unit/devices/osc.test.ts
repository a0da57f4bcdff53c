import { createSocket } from "node:dgram";
import { once } from "node:events";
import { expect, onTestFinished, test, vi } from "vitest";
import { OscOutlet, oscMessages } from "../../../electron/outlets/osc.ts";
import { PATIENTLY } from "../../support/devices.ts";
import { startTestHost } from "../../support/host.ts";
import { scratchFolder } from "../../support/scratch.ts";

const model = { id: "m", targets: ["valence", "arousal"].map((name) => ({ name, task: "regression", scale: [1, 9] })) };
const estimate = {
  kind: "estimate",
  modelId: "m",
  withheld: null,
  unfamiliar: false,
  targets: { valence: { task: "regression", value: 7 }, arousal: { task: "regression", value: 0.2 } },
};

/** By the OSC 1.0 specification: the padded address and types, then big-endian arguments. */
const packet = (argumentsHex) =>
  Buffer.from("/circumplex/va\0\0,ffii\0\0\0").toString("hex") + argumentsHex.replaceAll(" ", "");

async function listener() {
  const socket = createSocket("udp4");
  const packets = [];
  socket.on("message", (bytes) => packets.push(bytes.toString("hex")));
  await once(socket.bind(0, "127.0.0.1"), "listening");
  onTestFinished(() => void socket.close());
  return {
    port: socket.address().port,
    receives: (hex) => vi.waitFor(() => expect(packets).toContain(hex), PATIENTLY),
  };
}

test("an estimate goes out scaled, flagged and numbered, and turns invalid when it grows old", async () => {
  const { port, receives } = await listener();
  let nowSec = 0;
  const outlet = new OscOutlet({ host: "127.0.0.1", port }, { model: () => model, nowSec: () => nowSec, report() {} });
  onTestFinished(() => outlet.close());
  outlet.push(estimate);
  await receives(packet("3f000000 bf800000 00000001 00000001"));
  nowSec = 3;
  await receives(packet("00000000 00000000 00000000 00000001"));
});

test.each([{ withheld: { code: "gap" }, targets: {} }, { unfamiliar: true }, { modelId: "earlier" }])(
  "%j is sent as zeros marked invalid",
  (change) => {
    const [{ args }] = oscMessages({ sequence: 5, model, estimate: { ...estimate, ...change } });
    expect(args.map(({ value }) => value)).toEqual([0, 0, 0, 5]);
  },
);

test("class probabilities get addresses of their own, free of reserved characters", () => {
  const classifier = { id: "m", targets: [{ name: "emotion", task: "classification", classes: ["fear", "joy / #1"] }] };
  const targets = { emotion: { task: "classification", probabilities: { fear: 0.25, "joy / #1": 0.75 } } };
  const messages = oscMessages({ sequence: 2, model: classifier, estimate: { ...estimate, targets } });
  expect(messages.map(({ address, args }) => [address, ...args.map(({ value }) => value)]).slice(0, 4)).toEqual([
    ["/circumplex/va", 0, 0, 0, 2],
    ["/circumplex/target/emotion/fear", 0.25, 1, 2],
    ["/circumplex/target/emotion/joy____1", 0.75, 1, 2],
    ["/circumplex/index/activation", 0, 0, 2],
  ]);
});

test("activation and the indices are sent without a model, each with its own flag", () => {
  const measured = {
    ...estimate,
    activation: -1.5,
    indices: { alpha: 12, blinkRate: null, heartRate: 70 },
    body: { heart: "good" },
    artefact: "blink",
  };
  const messages = oscMessages({ sequence: 3, model: null, estimate: measured });
  expect(
    Object.fromEntries(messages.map(({ address, args }) => [address, args.map(({ value }) => value)])),
  ).toMatchObject({
    "/circumplex/index/activation": [-1.5, 1, 3],
    "/circumplex/index/alpha": [12, 1, 3],
    "/circumplex/index/blinkRate": [0, 0, 3],
    "/circumplex/index/heartRate": [70, 1, 3],
    "/circumplex/index/rmssd": [0, 0, 3],
    "/circumplex/artefact": [1, 1, 3],
  });
});

test("the app has OSC off and on loopback until the operator says otherwise", async () => {
  const [{ port, receives }, { host, operator }] = [await listener(), await startTestHost(scratchFolder())];
  onTestFinished(() => host.close());
  await vi.waitFor(
    () => expect(operator.topics.integrations.osc).toMatchObject({ enabled: false, host: "127.0.0.1" }),
    PATIENTLY,
  );
  await operator.call("integrations.setOsc", { enabled: true, port });
  await receives(packet("00000000 00000000 00000000 00000000"));
});
