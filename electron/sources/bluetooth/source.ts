import { fromProblem, messageOf, type Problem, toProblem, UserError } from "../../../shared/core/errors.ts";
import type { Source, SourceStatus } from "../../../shared/core/source.ts";
import { BluetoothDriver, describeAdvertisement } from "../../../shared/devices/bluetooth/driver.ts";
import * as problems from "../../../shared/devices/bluetooth/problems.ts";
import { DEVICE_NAME, type Notification } from "../../../shared/devices/bluetooth/profile.ts";
import type { Device } from "../../../shared/devices/listing.ts";
import { nodeCrypto } from "../crypto.ts";
import { type Feed, feedSource } from "../feed.ts";
import { PacketTap } from "../packet-tap.ts";
import { pause, watch } from "../pause.ts";
import type { SourceSettings, SourceType } from "../source-type.ts";
import type { Advertisement } from "./messages.ts";
import { type OpenRadio, openRadio, type Radio } from "./radio.ts";

const SCAN_SEC = 4;
/** How long a search runs before the device is said to be missing. */
const SEARCH_SEC = 8;
/** A link that stays up but silent for this long is made again. */
const MUTE_SEC = 15;
const RETRY_SEC = { afterLink: 0.5, afterFailure: 4 };
const GOODBYE_SEC = 1;
/** Trying again cannot mend these. */
const FINAL_CODES = ["native-module-missing", "bluetooth-unsupported"];

const NEVER = new AbortController().signal;

/** Addresses are written with or without colons. */
const isNamed = ({ id, name }: Advertisement, wanted: string): boolean =>
  name.toLowerCase() === wanted.toLowerCase() || id.toLowerCase() === wanted.toLowerCase().replace(/[:-]/g, "");

const statusOf = (problem: Problem): SourceStatus => ({
  state: problem.code === problems.NO_PERMISSION.code ? "no-permission" : "unavailable",
  problem,
});

/** Finds one device and keeps it connected until the feed stops. */
class Connection {
  private readonly driver: BluetoothDriver;
  /** Once a device has been connected, no other of the same name is accepted, as it would be another person's. */
  private device: Advertisement | undefined;
  private readonly tap = new PacketTap();

  constructor(
    private readonly wanted: string,
    private readonly feed: Feed,
    private readonly settings: SourceSettings,
    private readonly open: OpenRadio,
  ) {
    this.driver = new BluetoothDriver(feed, nodeCrypto);
    feed.onSleep = (durationSec) => this.driver.slept(durationSec);
  }

  async run(): Promise<void> {
    const { feed } = this;
    while (!feed.stop.aborted) {
      const { problem, hadLink } = await this.attempt();
      if (FINAL_CODES.includes(problem.code) && !feed.stop.aborted) throw fromProblem(problem);
      const isOutOfReach = this.device && problem.code === "bluetooth-link-failed";
      feed.report(isOutOfReach ? problems.silent(this.device?.name) : statusOf(problem));
      await pause(hadLink ? RETRY_SEC.afterLink : RETRY_SEC.afterFailure, feed.stop);
    }
  }

  /** One search and connection, until it fails or the feed stops. */
  private async attempt(): Promise<{ problem: Problem; hadLink: boolean }> {
    const { feed, driver } = this;
    const startSec = feed.nowSec();
    let stage: "searching" | "connecting" | "started" | "over" = "searching";
    let problem = problems.linkFailed("the device fell silent");
    let isFailed = false;
    let hadLink = false;
    let end = (): void => {};
    const ended = new Promise<void>((resolve) => {
      end = resolve;
    });
    const failed = (reason: Problem): void => {
      if (!isFailed) problem = reason;
      isFailed = true;
      end();
    };
    const onError = (error: unknown): void =>
      failed(error instanceof UserError ? toProblem(error) : problems.linkFailed(messageOf(error)));
    const radio = this.open({
      failed,
      notified: (notification) => stage !== "over" && this.hear(notification),
      found: (device) => {
        if (stage !== "searching" || !(this.device ? device.id === this.device.id : isNamed(device, this.wanted)))
          return;
        stage = "connecting";
        this.connect(radio, device).then(() => {
          if (stage === "connecting") [stage, hadLink] = ["started", true];
        }, onError);
      },
    });
    radio.calls.scan().catch(onError);
    await watch(feed.stop, ended, () => {
      const nowSec = feed.nowSec();
      if (stage === "started") driver.tick(nowSec);
      if (stage === "started" && driver.silentForSec(nowSec) > MUTE_SEC) end();
      if (stage === "searching" && !this.device && nowSec - startSec > SEARCH_SEC)
        feed.report(statusOf(problems.notFound(this.wanted)));
    });
    [stage, isFailed] = ["over", true];
    await this.release(radio);
    return { problem, hadLink };
  }

  private async connect({ calls }: Radio, device: Advertisement): Promise<void> {
    const { feed } = this;
    const characteristics = await calls.connect(device.id);
    const name = device.name || undefined;
    if (name) this.tap.describe(DEVICE_NAME, new TextEncoder().encode(name));
    await this.driver.start(
      {
        name,
        characteristics,
        read: async (characteristic) => {
          const bytes = await calls.read(characteristic);
          this.tap.describe(characteristic, bytes);
          this.driver.push({ characteristic, bytes, arrivalSec: feed.nowSec() });
        },
        subscribe: (uuid) => calls.subscribe(uuid),
        async write({ characteristic, bytes, pauseSec }) {
          await calls.write(characteristic, bytes);
          if (pauseSec) await pause(pauseSec, feed.stop);
        },
      },
      () => feed.nowSec(),
    );
    if (!this.device) this.settings.remembered?.add(this.wanted);
    this.device = device;
  }

  private hear(notification: Notification): void {
    this.tap.add(notification.characteristic, notification.bytes, notification.arrivalSec);
    this.driver.push(notification);
  }

  /** The system may keep a link after its process has gone, and the device could then not be found again. */
  private async release(radio: Radio): Promise<void> {
    const patience = new AbortController();
    const goodbye = this.driver.stop().then(() => radio.calls.disconnect());
    this.driver.disconnected();
    await Promise.race([goodbye.catch(() => {}), pause(GOODBYE_SEC, patience.signal)]);
    patience.abort();
    radio.close();
  }
}

/** The device with this name or address, or else the one that was last connected. */
export function bluetoothSource(name: string | undefined, settings: SourceSettings, open = openRadio): Source {
  const wanted = name ?? settings.remembered?.names()[0];
  if (!wanted) {
    throw new UserError("bluetooth-no-name", {
      problem: "No Bluetooth device has been connected yet, so this source needs a name.",
      remedy: "Give it as bluetooth:NAME; `circumplex devices` lists the devices.",
    });
  }
  return feedSource((feed) => new Connection(wanted, feed, settings, open).run());
}

/** The devices in reach that Circumplex can use, the nearest first. */
export async function scanDevices(open = openRadio, durationSec = SCAN_SEC): Promise<Omit<Device, "kind">[]> {
  const found = new Map<string, Advertisement>();
  let radio: Radio | undefined;
  await new Promise<void>((resolve, reject) => {
    const failed = (problem: Problem): void => reject(fromProblem(problem));
    radio = open({ found: (device) => void found.set(device.id, device), notified() {}, failed });
    radio.calls.scan().then(
      () => pause(durationSec, NEVER).then(resolve),
      () => failed(problems.NO_RADIO),
    );
  }).finally(() => radio?.close());
  const all = [...found.values()].sort((a, b) => (b.strengthDbm || -999) - (a.strengthDbm || -999));
  return all.flatMap(({ id, name, services, strengthDbm }) => {
    const kind = describeAdvertisement(name, services);
    if (!kind) return [];
    const isUnique = name !== "" && all.filter((other) => other.name === name).length === 1;
    const description = `${kind}, ${strengthDbm ? `signal ${strengthDbm} dBm` : "seen earlier"}`;
    return {
      source: `bluetooth:${isUnique ? name : id}`,
      name: isUnique ? name : `${name} (${id})`.trim(),
      description,
    };
  });
}

export const bluetooth: SourceType = {
  name: "bluetooth",
  label: "Bluetooth device",
  title: "Bluetooth",
  description: "An EPOC X without its receiver, a Muse, a Polar H10 or any heart-rate strap.",
  argument: { name: "NAME", label: "Device name", isRequired: true },
  searchHint: "Switch it on or put the strap on, and disconnect it from any phone, app or USB receiver.",
  create: (name, settings) => bluetoothSource(name, settings),
  list: () => scanDevices(),
};
