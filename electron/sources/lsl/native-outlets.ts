import { UserError } from "../../../shared/core/errors.ts";
import { FORMATS, hostOffsetSec, type Liblsl, type Pointer } from "./liblsl.ts";
import type { OutletSpec } from "./messages.ts";

/** liblsl's own default: how much it keeps for a consumer that has stalled. */
const BUFFER_SEC = 360;

function createOutlet(lsl: Liblsl, spec: OutletSpec): Pointer {
  const info = lsl.createInfo(
    spec.name,
    spec.type,
    spec.channels.length,
    spec.rateHz,
    FORMATS[spec.format],
    spec.sourceId,
  );
  const append = (parent: Pointer, name: string, values: Readonly<Record<string, string>>): void => {
    const child = lsl.appendChild(parent, name);
    for (const [key, value] of Object.entries(values)) lsl.appendValue(child, key, value);
  };
  const description = lsl.getDesc(info);
  const channels = lsl.appendChild(description, "channels");
  for (const channel of spec.channels) append(channels, "channel", channel);
  append(description, "acquisition", spec.acquisition);
  // Without this, pyxdf smooths the time stamps across gaps.
  append(description, "synchronization", { can_drop_samples: "true" });
  const outlet = lsl.createOutlet(info, 0, BUFFER_SEC);
  lsl.destroyInfo(info);
  if (outlet) return outlet;
  throw new UserError("lsl-outlet", {
    problem: `liblsl could not open the stream "${spec.name}".`,
    remedy: "Check that the firewall lets Circumplex listen on ports 16571 to 16604.",
  });
}

export class NativeOutlets {
  private readonly open = new Map<string, { readonly spec: string; readonly outlet: Pointer }>();

  constructor(private readonly lsl: Liblsl) {}

  /** Those that have not changed stay as they are, with their consumers. */
  offer(specs: readonly OutletSpec[]): void {
    const wanted = specs.map((spec) => JSON.stringify(spec));
    for (const [name, { spec, outlet }] of this.open) {
      if (wanted.includes(spec)) continue;
      this.lsl.destroyOutlet(outlet);
      this.open.delete(name);
    }
    for (const [at, spec] of specs.entries()) {
      if (!this.open.has(spec.name))
        this.open.set(spec.name, { spec: wanted[at], outlet: createOutlet(this.lsl, spec) });
    }
  }

  push(name: string, values: Float32Array, timesSec: Float64Array): void {
    const outlet = this.open.get(name)?.outlet;
    const offsetSec = hostOffsetSec(this.lsl);
    if (outlet)
      this.lsl.pushChunk(
        outlet,
        values,
        values.length,
        timesSec.map((timeSec) => timeSec - offsetSec),
      );
  }

  pushText(name: string, text: string, timeSec: number): void {
    const outlet = this.open.get(name)?.outlet;
    if (outlet) this.lsl.pushText(outlet, [text], timeSec - hostOffsetSec(this.lsl));
  }
}
