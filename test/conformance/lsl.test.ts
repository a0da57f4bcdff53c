import { spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync, writeFileSync } from "node:fs";
import { hostname } from "node:os";
import { join } from "node:path";
import { beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { nowSec } from "../../electron/platform/clock.ts";
import { createSource, listDevices } from "../../electron/sources/index.ts";
import { openRecording } from "../../electron/storage/open-recording.ts";
import { EPOC_CHANNELS } from "../../shared/core/montage.ts";
import { indices } from "../../shared/core/numbers.ts";
import { channelNames } from "../../shared/core/stream.ts";
import { cliPath } from "../support/cli.ts";
import { Collector, PATIENTLY, runSource } from "../support/devices.ts";
import { startTestHost } from "../support/host.ts";
import { hasLiblsl, loopbackLsl, lslPeer } from "../support/lsl.ts";
import { BODY_STREAMS, eegStream, readXdfFile, secondOf, valueAt, writeBatches } from "../support/recorded-events.ts";
import { expectClose } from "../support/reference.ts";
import { scratchFolder } from "../support/scratch.ts";

const until = (check) => vi.waitFor(check, PATIENTLY);

function peer(...args) {
  const program = lslPeer(...args);
  onTestFinished(program.kill);
  return program;
}

async function simulatingHost() {
  const home = scratchFolder();
  const { host, operator } = await startTestHost(home);
  onTestFinished(() => host.close());
  const live = new Collector();
  host.context.acquisition.events.add(live.emit);
  await operator.call("sources.connect", { source: "simulator" });
  await until(() => expect(live.count()).toBeGreaterThan(0));
  return { home, host, operator, live };
}

test("without liblsl, LSL alone is off, with instructions", async () => {
  const { host, operator, live } = await simulatingHost();
  await operator.call("integrations.setLsl", { libraryFileId: host.grant(import.meta.filename).id, eeg: true });
  await until(() =>
    expect(operator.topics.integrations.lsl).toMatchObject({
      sending: [],
      problem: { remedy: expect.stringMatching(/Install liblsl/) },
    }),
  );
  const count = live.count();
  await until(() => expect(live.count()).toBeGreaterThan(count));
});

describe.skipIf(!hasLiblsl || process.platform !== "linux")(
  "with the real liblsl and a separate Python program",
  () => {
    beforeAll(async () => void Object.assign(process.env, await loopbackLsl(scratchFolder())));

    test("muselsl's streams of one name are told apart, by type and by headset", async () => {
      const muselsl = peer("muselsl", "Muse");
      await until(() => expect(muselsl.said).toEqual(["ready"]));
      const sources = [1, 2].map((headset) => `lsl:Muse@${hostname()}#Muse${headset}`);
      await until(async () =>
        expect((await listDevices(["lsl"])).devices.map(({ source }) => source).sort()).toEqual(sources),
      );
      const run = runSource(createSource(sources[1]));
      onTestFinished(run.close);
      await until(() => expect(Math.min(run.count(), run.count("ppg"), run.count("motion"))).toBeGreaterThan(0));
      const valuesOf = (id) => [...new Set(run.samples(id).flatMap(({ row }) => row))];
      expect([valuesOf("eeg"), valuesOf("ppg")]).toEqual([[23], [20]]);
    });

    test("it receives our markers as numbers, as EmotivPRO needs them", async () => {
      const { host, operator } = await simulatingHost();
      await operator.call("integrations.setLsl", { markerCodes: true });
      const codes = peer("receive", "Circumplex-Marker-Codes", "2");
      await until(() => expect(codes.said[0]).toContain("<channel_format>double64<"));
      for (const label of ["22", "123456789"])
        host.context.acquisition.addMarker({ kind: "marker", label, timeSec: nowSec(), durationSec: 0 });
      // 0xCBF43926 is the published check value of CRC-32.
      await until(() =>
        expect(codes.said.slice(1).map(({ row }) => row)).toEqual([[22], [100_000 + (0xcbf43926 % 900_000)]]),
      );
    });

    test("it receives the indices and each electrode's band powers", async () => {
      const { operator } = await simulatingHost();
      await operator.call("integrations.setLsl", { indices: true });
      const [indices, powers] = ["Indices", "Band-Power"].map((name) => peer("receive", `Circumplex-${name}`, "3"));
      await until(() => expect([indices, powers].map(({ said }) => said.length)).toEqual([4, 4]));
      const labelsOf = ({ said }) => [...said[0].matchAll(/<label>([\w.]+)</g)].map(([, label]) => label);
      expect(labelsOf(indices).slice(0, 4)).toEqual(["activation", "delta", "theta", "alpha"]);
      const { timeSec, row } = powers.said[3];
      const sent = operator.feed.find((item) => item.kind === "estimate" && Math.abs(item.timeSec - timeSec) < 0.1);
      expect(row[labelsOf(powers).indexOf("O1.alpha")]).toBeCloseTo(
        sent.bandPowersUv2.alpha[EPOC_CHANNELS.indexOf("O1")],
        2,
      );
    });

    test("it receives our samples exactly, with their times, and our markers and predictions", async () => {
      const { host, operator, live } = await simulatingHost();
      expect(operator.topics.integrations.lsl.sending).toEqual([]);
      await operator.call("integrations.setLsl", { eeg: true, motion: true, markers: true, predictions: true });
      const [eeg, markers, predictions] = [
        ["EEG", "256"],
        ["Markers", "2"],
        ["Predictions", "1"],
      ].map(([name, count]) => peer("receive", `Circumplex-${name}`, count));
      await until(() => expect([eeg, markers, predictions].map(({ said }) => said.length)).toEqual([257, 1, 2]));

      const [description, ...received] = eeg.said;
      expect([...description.matchAll(/<label>(\w+)</g)].map(([, label]) => label)).toEqual(EPOC_CHANNELS);
      for (const part of ["<unit>microvolts<", "<simulated>true<", "<can_drop_samples>true<"])
        expect(description).toContain(part);
      const first = live.samples().findIndex(({ row }) => row.join() === received[0].row.join());
      const sent = live.samples().slice(first, first + 256);
      expect(received.map(({ row }) => row)).toEqual(sent.map(({ row }) => row));
      expectClose(
        received.map(({ timeSec }) => timeSec),
        sent.map(({ timeSec }) => timeSec),
        { abs: 0.002 },
      );
      expect([...predictions.said[0].matchAll(/<label>(\w+)</g)].map(([, label]) => label)).toEqual([
        "valence",
        "arousal",
        "valid",
      ]);

      const timeSec = nowSec();
      host.context.acquisition.addMarker({
        kind: "marker",
        label: "Größe ✓",
        timeSec,
        durationSec: 0,
        data: { note: "private" },
      });
      await operator.call("recording.start", {});
      await operator.call("recording.mark", { timeSec, label: "Anna felt unwell" });
      await until(() => expect(markers.said[2].row).toEqual(["note"]));
      await until(() => expect(markers.said[1]).toEqual({ row: ["Größe ✓"], timeSec: expect.closeTo(timeSec, 2) }));

      const echo = runSource(createSource("lsl:Circumplex-EEG"));
      onTestFinished(echo.close);
      await until(() => expect(Math.min(echo.count("motion"), echo.count("contact"))).toBeGreaterThan(0));
      expect(echo.shapes[0]).toMatchObject({ origin: { simulated: true }, streams: operator.topics.live.streams });
    });

    test("`record` sends every stream of a replay, which it and our LSL source receive, and records them all", async () => {
      const home = scratchFolder();
      const [input, out] = [join(home, "body.xdf"), join(home, "out.xdf")];
      const streams = [eegStream(), ...BODY_STREAMS];
      const seconds = indices(100).map((at) => streams.flatMap((stream) => secondOf(stream, at)));
      writeFileSync(input, writeBatches(streams, seconds).bytes);
      writeFileSync(
        join(home, "settings.json"),
        JSON.stringify({ version: 1, lsl: { eeg: true, otherStreams: true, indices: true } }),
      );
      const child = spawn(process.execPath, [cliPath, "record", "--source", input, "--out", out], {
        env: { ...process.env, CIRCUMPLEX_HOME: home },
        stdio: "ignore",
      });
      onTestFinished(() => void child.kill("SIGKILL"));
      const body = peer("receive", "Circumplex-Body", "1");
      const ecg = peer("receive", "Circumplex-ECG", "50");
      await until(() => expect(ecg.said).toHaveLength(51));
      await until(() => expect(body.said[1]?.row).toHaveLength(5));
      const echo = runSource(createSource("lsl:Circumplex-EEG"));
      onTestFinished(echo.close);
      await until(() => expect(Math.min(...streams.map(({ id }) => echo.count(id)))).toBeGreaterThan(0));
      child.kill("SIGINT");
      expect(await once(child, "exit")).toEqual([0, null]);

      const received = ecg.said.slice(1).map(({ row }) => row[0]);
      const first = indices(101).find((index) => valueAt(0, index) === received[0]);
      expect(received).toEqual(indices(50).map((at) => valueAt(0, first + at)));
      const layout = ({ kind, rateHz, channels }) => JSON.stringify([kind, rateHz, channels]);
      const isOfIndices = ({ kind, rateHz }) => kind === "other" && rateHz === 0;
      expect(
        echo.shapes[0].streams
          .filter((stream) => !isOfIndices(stream))
          .map(layout)
          .sort(),
      ).toEqual(streams.map(layout).sort());
      const { recording, blocks } = await readXdfFile(out);
      expect(recording.streams).toEqual(streams);
      expect(new Set(blocks.map(({ streamId }) => streamId))).toEqual(new Set(streams.map(({ id }) => id)));
    });

    test("its markers, sent 200 ms late, land within 2 ms of their stamps in our recording", async () => {
      const { home, operator, live } = await simulatingHost();
      const psychopy = peer("markers", "PsychoPy");
      await until(async () => expect((await operator.call("integrations.findStreams")).markers).toEqual(["PsychoPy"]));
      await operator.call("recording.start", {});
      await operator.call("integrations.setLsl", { markerStreams: ["PsychoPy"] });
      await until(() => expect(operator.topics.integrations.lsl.receiving).toEqual(["PsychoPy"]));
      for (const at of indices(20)) psychopy.tell(`stimulus ${at} é`);
      await until(() => expect([live.markers.length, psychopy.said.length]).toEqual([20, 20]));
      await operator.call("recording.stop");

      const recording = await openRecording(
        join(
          home,
          readdirSync(home, { recursive: true }).find((name) => name.endsWith(".xdf")),
        ),
      );
      const stored = new Collector();
      for await (const event of recording.read()) stored.emit(event);
      await recording.close();
      // A file's times count from its first sample, which is found among the live ones by its values.
      const [first] = stored.samples();
      const startSec = live.samples().find(({ row }) => row.join() === first.row.join()).timeSec - first.timeSec;
      const markers = stored.markers.filter(({ data }) => data?.stream === "PsychoPy");
      expect(markers.map(({ label }) => label)).toEqual(psychopy.said.map(({ label }) => label));
      expectClose(
        markers.map(({ timeSec }) => startSec + timeSec),
        psychopy.said.map(({ timeSec }) => timeSec),
        { abs: 0.002 },
      );
      expect(markers[0].data.clockOffsetSec).toBeTypeOf("number");

      psychopy.kill();
      await until(() =>
        expect(operator.topics.alarms).toContainEqual(expect.objectContaining({ code: "lsl-markers-gone" })),
      );
    });

    test("its stream stamped by the wall clock is recorded on ours, and in a new file when its rate changes", async () => {
      const home = scratchFolder();
      const { host, operator } = await startTestHost(home);
      onTestFinished(() => host.close());
      const live = new Collector();
      host.context.acquisition.events.add(live.emit);
      const elsewhere = runSource(createSource("lsl:Muse@another-booth"));
      onTestFinished(elsewhere.close);
      const startSec = nowSec();
      await operator.call("sources.connect", { source: `lsl:Muse@${hostname()}` });
      const muse = peer("wall-clock", "Muse");
      muse.tell("100");
      await until(() => expect(live.count()).toBe(100));
      await operator.call("recording.start", {});
      muse.tell("200");
      await until(() => expect(live.count()).toBe(300));
      await operator.call("recording.stop");
      expect(live.samples().filter(({ timeSec }) => !(timeSec > startSec - 1 && timeSec < nowSec() + 1))).toEqual([]);
      const paths = readdirSync(home, { recursive: true }).filter((name) => name.endsWith(".xdf"));
      const stored = await Promise.all(paths.map((path) => readXdfFile(join(home, path))));
      expect(
        stored.map(({ recording, eegIndices }) => [recording.streams[0].rateHz, eegIndices.length]).sort(),
      ).toEqual([
        [100, 0],
        [200, 200],
      ]);
      await until(() => expect(elsewhere.status.problem.problem).toContain('computer "another-booth"'));
    });

    test("its stream is followed through a restart that leaves the old connection open, and only then", async () => {
      const run = runSource(createSource("lsl:Restarted"));
      onTestFinished(run.close);
      const first = peer("wall-clock", "Restarted");
      first.tell("100");
      await until(() => expect(run.count()).toBe(100));
      const namesake = peer("wall-clock", "Restarted");
      namesake.tell("100");
      await until(() => expect(namesake.said).toEqual(["ready"]));
      await until(async () => expect((await listDevices(["lsl"])).devices).toHaveLength(2));
      await until(() => expect(run.status.state).toBe("signal-lost"));
      expect(run.count()).toBe(100);

      first.freeze();
      await until(() => expect(run.count()).toBe(200));
    });

    test("each of its markers arrives once, however often it restarts its stream", async () => {
      const { operator, live } = await simulatingHost();
      await operator.call("integrations.setLsl", { markerStreams: ["Notebook"] });
      const notebook = peer("restarts", "Notebook");
      const sent = [];
      for (const run of indices(4)) {
        notebook.tell("75");
        sent.push(...indices(75).map((at) => `${run} ${at}`));
        await until(() => expect(live.markers.map(({ label }) => label)).toEqual(sent));
      }
    });

    test("its stream laid out as EmotivPRO's is a source: electrodes by label, loss by counter, and reconnection", async () => {
      const name = "EmotivDataStream-EEG";
      const run = runSource(createSource(`lsl:${name}`));
      onTestFinished(run.close);
      await until(() => expect(run.status.problem?.code).toBe("lsl-not-found"));
      const emotiv = peer("emotivpro", name);
      await until(() => expect(run.shapes).toHaveLength(1));
      await until(async () => expect((await listDevices(["lsl"])).devices).toMatchObject([{ source: `lsl:${name}` }]));
      emotiv.tell("send");
      await until(() => expect([run.count(), emotiv.said.length]).toEqual([394, 2]));
      expect(channelNames(run.shapes[0].streams[0])).toEqual(EPOC_CHANNELS);
      expect(run.samples().map(({ row }) => row)).toEqual(
        run.samples().map(({ index }) => indices(14).map((at) => 4000 + index + at / 16)),
      );
      expect(run.gaps()).toMatchObject([
        { firstIndex: 100, lostSampleCount: 5 },
        { firstIndex: 200, lostSampleCount: 1 },
      ]);
      expectClose(run.samples()[0].timeSec, emotiv.said[1].timeSec, { abs: 0.002 });

      emotiv.kill();
      await until(() => expect(run.status.state).toBe("signal-lost"));
      const again = peer("emotivpro", name);
      await vi.waitFor(
        () => {
          again.tell("send");
          expect(run.count()).toBeGreaterThan(394);
        },
        { ...PATIENTLY, interval: 1000 },
      );
      expect(run.shapes).toHaveLength(1);
    });
  },
);
