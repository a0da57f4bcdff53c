import type { Alarm } from "../../shared/contract/areas/app.ts";
import type { Problem } from "../../shared/core/errors.ts";
import type { Log } from "../platform/log.ts";

/** Banners on every operator screen. The level `alarm` also sounds. Participants never see them. */
export class Alarms {
  private readonly active = new Map<string, Alarm>();

  constructor(
    private readonly publish: (alarms: readonly Alarm[]) => void,
    private readonly log: Log,
  ) {}

  /** Replaces the alarm with the same key. */
  raise(key: string, { code, problem, remedy }: Problem, level: Alarm["level"] = "alarm"): void {
    if (this.active.get(key)?.code !== code) this.log.event(level, code);
    this.active.set(key, { key, level, code, problem, remedy });
    this.publish([...this.active.values()]);
  }

  clear(key: string): void {
    if (this.active.delete(key)) this.publish([...this.active.values()]);
  }
}
