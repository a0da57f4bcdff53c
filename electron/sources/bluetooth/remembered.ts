import * as z from "zod";
import type { Settings } from "../../storage/settings.ts";

const MOST_COUNT = 4;
const schema = z.object({ devices: z.array(z.string()).default([]) });

/** The Bluetooth devices that were last connected, the latest first, each as it follows `bluetooth:`. */
export interface RememberedDevices {
  names(): readonly string[];
  add(name: string): void;
}

export function rememberedDevices(settings: Settings, onChange?: () => void): RememberedDevices {
  const section = settings.section("bluetooth", schema);
  const names = (): string[] => section.get().devices;
  return {
    names,
    add(name) {
      if (names()[0] === name) return;
      const devices = [name, ...names().filter((other) => other !== name)].slice(0, MOST_COUNT);
      // The device works all the same if the settings cannot be saved.
      section.update({ devices }).catch(() => {});
      onChange?.();
    },
  };
}
