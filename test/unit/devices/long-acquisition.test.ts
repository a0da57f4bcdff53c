import { expect, test } from "vitest";
import longAcquisition from "../../soak/cases/long-acquisition.ts";

test("minutes of loss, drift, repeats and reconnections leave every sample accounted for and on time", async () => {
  expect(await longAcquisition("quick")).toMatch(/6 reconnections/);
});
