// A loudspeaker and a microphone in software: a private PulseAudio server, whose output another process listens to.
import { spawn } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { until } from "./visit.ts";

const RATE_HZ = 48_000;
const SILENCE_SEC = 0.1;

/** `env` sends a program's sound to the server through a buffer of `delayMs`. */
export async function startLoudspeaker(folder: string, delayMs: number) {
  const socket = join(folder, "pulse.socket");
  const env = { ...process.env, HOME: folder, XDG_RUNTIME_DIR: folder, PULSE_SERVER: `unix:${socket}` };
  const modules = [
    `module-null-sink sink_name=speaker rate=${RATE_HZ} norewinds=1`,
    `module-native-protocol-unix auth-anonymous=1 socket=${socket}`,
  ];
  const flags = ["-n", "--daemonize=no", "--exit-idle-time=-1", "--use-pid-file=no", "--disable-shm=yes"];
  const server = spawn("pulseaudio", [...flags, ...modules.map((module) => `--load=${module}`)], {
    env,
    stdio: "ignore",
  });
  await until(() => existsSync(socket));
  const format = ["--format=u8", "--channels=1", `--rate=${RATE_HZ}`, "--latency-msec=5"];
  const microphone = spawn("parec", ["--device=speaker.monitor", ...format], { env });

  const onsets: { index: number; zeroSec: number }[] = [];
  let [count, lastLoudIndex] = [0, Number.NEGATIVE_INFINITY];
  microphone.stdout.on("data", (samples: Buffer) => {
    const arrivalSec = Number(process.hrtime.bigint()) / 1e9;
    for (const sample of samples) {
      if (Math.abs(sample - 128) > 4) {
        if (count - lastLoudIndex > SILENCE_SEC * RATE_HZ)
          onsets.push({ index: count, zeroSec: Number.POSITIVE_INFINITY });
        lastLoudIndex = count;
      }
      count++;
    }
    // Samples can only arrive late, so the earliest arrival in the next half second gives the time of an onset.
    for (const onset of onsets.filter(({ index }) => count - index < RATE_HZ / 2)) {
      onset.zeroSec = Math.min(onset.zeroSec, arrivalSec - count / RATE_HZ);
    }
  });
  return {
    env: { PULSE_SERVER: env.PULSE_SERVER, PULSE_LATENCY_MSEC: String(delayMs) },
    /** When each sound began, on the clock of `process.hrtime`. */
    heardSec: () => onsets.map(({ index, zeroSec }) => zeroSec + index / RATE_HZ),
    close: () => void [microphone, server].map((child) => child.kill()),
  };
}
