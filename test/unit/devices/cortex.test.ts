import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, test, vi } from "vitest";
import { createSource, listDevices } from "../../../electron/sources/index.ts";
import * as pauses from "../../../electron/sources/pause.ts";
import { indices } from "../../../shared/core/numbers.ts";
import { cortexError, cortexWarning } from "../../../shared/devices/cortex/problems.ts";
import { CREDENTIALS, makeCertificates, startCortex } from "../../support/cortex-server.ts";
import { PATIENTLY, runSource } from "../../support/devices.ts";
import { startTestHost } from "../../support/host.ts";
import { hasProgram } from "../../support/outside.ts";
import { scratchFolder } from "../../support/scratch.ts";

const until = (check) => vi.waitFor(check, PATIENTLY);

test("each documented error and each warning of trouble has plain words and a remedy", () => {
  const errors = [700, 600, 601, 602, 603, 0, 1, 2, 3, 4, 5, 12, 14, 15, 16, 19, 21, 24, 27, 33, 102, 142, 152, 232];
  for (const code of errors) expect(cortexError(-32000 - code, "").problem).not.toBe(cortexError(-1, "").problem);
  expect(cortexError(-1, "Their words").problem).toContain('"Their words" (-1)');
  for (const code of [0, 1, 3, 10, 19, 20, 100, 101, 102, 103, 111, 112, 113])
    expect(cortexWarning(code).remedy).toMatch(/\.$/);
  expect([cortexWarning(104), cortexWarning(9999)]).toEqual([undefined, undefined]);
});

test.skipIf(!hasProgram("openssl"))(
  "sessions that bring no sample are tried ever more slowly, as each costs an activation",
  async () => {
    const certificates = makeCertificates(scratchFolder());
    const subscribe = indices(8).map(() => ({ code: -32603, message: "Internal error." }));
    const cortex = Object.assign(await startCortex(certificates), { errors: { subscribe } });
    const waiting = vi.spyOn(pauses, "pause").mockResolvedValue();
    const run = runSource(
      createSource("cortex", { cortex: () => ({ ...CREDENTIALS, port: cortex.port, caPath: certificates.caPath }) }),
    );
    await until(() => expect(run.shapes).toHaveLength(1));
    const waitsSec = waiting.mock.calls.map(([durationSec]) => durationSec);
    waiting.mockRestore();
    await run.close().then(cortex.close);
    expect(waitsSec).toEqual([2, 4, 8, 16, 32, 60, 60, 60]);
  },
);

describe.skipIf(!hasProgram("openssl")).concurrent("against a local TLS server that follows Cortex's documents", () => {
  let certificates: ReturnType<typeof makeCertificates>;
  beforeAll(() => {
    certificates = makeCertificates(scratchFolder());
  });

  async function connect({ onTestFinished }, world = {}, settings = {}) {
    const cortex = Object.assign(await startCortex(certificates), world);
    const options = { cortex: () => ({ ...CREDENTIALS, port: cortex.port, caPath: certificates.caPath, ...settings }) };
    const run = runSource(createSource("cortex", options));
    onTestFinished(() => run.close().then(cortex.close));
    return { cortex, run, options };
  }

  test("the whole handshake waits for login and approval, scans, connects, draws an activation and closes", async (context) => {
    const { cortex, run } = await connect(context, {
      loggedIn: false,
      approved: false,
      headsetStatus: "absent",
      activationCount: 0,
    });
    await until(() => expect(run.status.problem.problem).toMatch(/Nobody is logged in/));
    cortex.loggedIn = true;
    await until(() => expect(run.status.problem.problem).toMatch(/not been approved/));
    cortex.approved = true;
    await until(() => expect(run.shapes).toHaveLength(1));
    await run.close();
    const steps = cortex.calls.map(({ method, params }) =>
      [method, params.command ?? params.status ?? params.debit].join(" ").trim(),
    );
    expect(steps.filter((step, at) => step !== steps[at - 1] && step !== "queryHeadsets")).toEqual([
      ...[
        "getUserLogin",
        "requestAccess",
        "hasAccessRight",
        "authorize",
        "controlDevice refresh",
        "controlDevice connect",
      ],
      ...[
        "createSession active",
        "authorize 1",
        "createSession active",
        "subscribe",
        "unsubscribe",
        "updateSession close",
      ],
    ]);
  });

  test("EEG, motion, contact, battery and markers arrive, and made-up samples become a gap", async (context) => {
    const { cortex, run } = await connect(context);
    await until(() => expect(run.shapes).toHaveLength(1));
    cortex.sendText("not JSON");
    cortex.send({ eeg: [1, 0, "x"] });
    cortex.send({ dev: [3, 0, [4, 4, 4, 4, 2, 4, 4, 4, 4, 1, 4, 4, 4, 4, 80], 66] });
    cortex.send({ eq: [66, 75, 0.5, ...Array(14).fill(4)] });
    for (const index of indices(200)) {
      cortex.sendEeg(index, {
        interpolated: Number(index >= 50 && index < 53),
        markers: index === 7 || index === 51 ? [{ label: `tone ${index}`, value: 1 }] : [],
      });
      const [cos, sin] = [Math.cos(index / 256), Math.sin(index / 256)];
      if (index % 4 === 0) cortex.send({ mot: [(index / 4) % 32, 0, cos, 0, 0, sin, 0, 0.25, 1, 0, 0, 0] });
    }
    await until(() => expect([run.count(), run.count("motion")]).toEqual([197, 50]));
    expect(run.samples().map(({ row }) => row[0] - 4000)).toEqual(
      indices(200).filter((index) => index < 50 || index >= 53),
    );
    expect(run.gaps()).toContainEqual(expect.objectContaining({ lostSampleCount: 3 }));
    expect(run.samples("motion")[9].row.slice(0, 6)).toEqual([0, 0.25, 1, 0, 0, expect.closeTo(1, 3)]);
    expect(run.samples("contact")[0].row).toEqual([4, 4, 4, 4, 2, 4, 4, 4, 4, 1, 4, 4, 4, 4]);
    expect(run.markers.map(({ label }) => label).sort()).toEqual(["tone 51", "tone 7"]);
    let index = 200;
    await until(() => {
      cortex.sendEeg(index++);
      // A wireless signal of 0 is no cause for alarm while samples come.
      expect(run.status).toMatchObject({
        state: "streaming",
        batteryPercent: 66,
        warnings: expect.arrayContaining([expect.stringMatching(/losing samples/)]),
      });
    });
  });

  test("a lost headset, a dropped socket, a weak link and an expired token are all outlasted", async (context) => {
    const errors = {
      createSession: [
        { code: -32004, message: "Headset unavailable." },
        { code: -32015, message: "Expired." },
      ],
    };
    const { cortex, run } = await connect(context, { errors });
    const faults = [
      () => cortex.send({ sid: undefined, warning: { code: 0, message: { sessionId: "session-1" } } }),
      cortex.hangUp,
      () => {},
    ];
    for (const [round, fault] of faults.entries()) {
      await until(() => expect(cortex.countOf("subscribe")).toBe(round + 1));
      for (const index of indices(40)) cortex.sendEeg(index);
      await until(() => expect(run.count()).toBe(40 * (round + 1)));
      fault();
    }
    expect(run.statuses.map(({ problem }) => problem?.remedy).join()).toMatch(/move the receiver nearer/);
    expect([run.shapes.length, new Set(run.blocks().map(({ segment }) => segment)).size]).toEqual([1, 3]);
  });

  for (const code of [-32130, -32170, -32135, -32034, -32007]) {
    test(`after the error ${code} it authorises again`, async (context) => {
      const { cortex, run } = await connect(context, { errors: { createSession: [{ code, message: "" }] } });
      await until(() => expect(run.shapes).toHaveLength(1));
      expect([run.failure, cortex.countOf("authorize")]).toEqual([undefined, 2]);
    });
  }

  test("a virtual headset is passed over for a real one, and is otherwise marked as simulated", async (context) => {
    const otherHeadsets = [
      { id: "EPOCX-0000", status: "connected", isVirtual: true },
      { id: "EPOCX-NEAR", status: "discovered" },
    ];
    const beside = await connect(context, { otherHeadsets });
    const alone = await connect(context, { otherHeadsets: otherHeadsets.slice(0, 1), headsetStatus: "absent" });
    await until(() =>
      expect([beside, alone].map(({ run }) => run.shapes[0]?.origin)).toMatchObject([
        { serial: "E50202E9", simulated: false },
        { serial: "0000", simulated: true },
      ]),
    );
  });

  test("of two headsets in range neither is taken, and both are offered", async (context) => {
    const world = { otherHeadsets: [{ id: "EPOCX-NEAR" }], headsetStatus: "discovered" };
    const { cortex, run, options } = await connect(context, world);
    await run.ended;
    expect([run.failure.code, cortex.countOf("controlDevice")]).toEqual(["cortex-several-headsets", 0]);
    const { devices } = await listDevices(["cortex"], options);
    expect(devices.map(({ source }) => source)).toEqual(["cortex:EPOCX-NEAR", "cortex:EPOCX-E50202E9"]);
  });

  test("the wall clock in its messages may be set back and forth without a gap", async (context) => {
    const { cortex, run } = await connect(context);
    await until(() => expect(run.shapes).toHaveLength(1));
    for (const index of indices(48))
      cortex.sendEeg(index, { time: 1.7e9 + [0, 3600, -3600][index >> 4] + index / 128 });
    await until(() => expect(run.count()).toBe(48));
    expect([run.gaps(), run.samples().at(-1).index]).toEqual([[], 47]);
  });

  test.for([
    [{ errors: { authorize: [{ code: -32002, message: "No licence." }] } }, /no licence for raw EEG.*"No licence\."/],
    [{ errors: { authorize: [{ code: -32027, message: "" }] } }, /does not cover/],
    [{ refusedStreams: ["eeg"] }, /will not send EEG/],
  ])(
    "a licence that falls short is said plainly, and no activation is spent on retries: %#",
    async ([world, words], context) => {
      const { cortex, run } = await connect(context, world);
      await run.ended;
      expect(run.failure).toMatchObject({
        problem: expect.stringMatching(words),
        remedy: expect.stringMatching(/paid licence/),
      });
      expect([cortex.countOf("authorize"), cortex.countOf("updateSession")]).toEqual([1, cortex.sessionCount]);
    },
  );

  test("a wrong secret is refused without being repeated", async (context) => {
    const { run } = await connect(context, {}, { clientSecret: "mistyped-secret" });
    await run.ended;
    expect(run.failure.problem).toMatch(/does not know this client ID and secret.*Invalid secret …/);
  });

  test("a certificate that is not the trusted one gets no request at all", async (context) => {
    const other = makeCertificates(scratchFolder());
    const { cortex, run } = await connect(context, {}, { caPath: other.caPath, fingerprint: other.fingerprint });
    await until(() => expect(run.status.problem.problem).toMatch(/not the one that was trusted/));
    expect([cortex.calls, run.status.detail]).toEqual([[], certificates.fingerprint]);
  });

  test("in the app, a fingerprint is confirmed once, and the secret reaches no window or file", async ({
    onTestFinished,
  }) => {
    const home = scratchFolder();
    const [cortex, { host, operator }] = [await startCortex(certificates), await startTestHost(home)];
    onTestFinished(cortex.close);
    await operator.call("integrations.setCortex", {
      clientId: CREDENTIALS.clientId,
      secret: CREDENTIALS.clientSecret,
      port: cortex.port,
    });
    await operator.call("sources.connect", { source: "cortex" });
    await until(() => expect(operator.topics.live.status.problem.code).toBe("cortex-untrusted"));
    await operator.call("integrations.setCortex", { fingerprint: operator.topics.live.status.detail });
    await until(() => expect(operator.topics.live.phase).toBe("open"));
    await host.close();
    const files = readdirSync(home, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
    const written = files.map((entry) => readFileSync(join(entry.parentPath, entry.name), "utf8")).join();
    expect(written).toContain(certificates.fingerprint);
    expect(written + JSON.stringify(operator.topics)).not.toContain(CREDENTIALS.clientSecret);
  });
});
