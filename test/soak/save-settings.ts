// Saves settings until it is killed, and prints each value once it is acknowledged.
import { z } from "zod";
import { Settings } from "../../electron/storage/settings.ts";

const settings = await Settings.open(process.argv[2]);
const counter = settings.section(
  "counter",
  z.object({ count: z.number().default(0), padding: z.string().default("") }),
);
for (let count = counter.get().count + 1; ; count++) {
  await counter.update({ count, padding: "x".repeat(200_000) });
  console.log(String(count));
}
