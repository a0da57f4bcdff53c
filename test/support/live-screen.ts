import type { Page } from "playwright-core";
import { expect } from "vitest";

const POLL = { timeout: 90_000, interval: 250 };

/** The pixels of the EEG plot: how many of its 14 rows hold ink, and a checksum. */
const traceInk = (page: Page) =>
  page
    .getByRole("img", { name: /^EEG traces/ })
    .locator("canvas")
    .evaluate((canvas: HTMLCanvasElement) => {
      const plot = (canvas.nextElementSibling as HTMLElement).getBoundingClientRect();
      const { left, top } = canvas.getBoundingClientRect();
      const width = Math.floor(plot.width);
      const { data } = (canvas.getContext("2d") as CanvasRenderingContext2D).getImageData(
        plot.left - left,
        plot.top - top,
        width,
        plot.height,
      );
      const rows = new Set<number>();
      let checksum = 0;
      for (let pixel = 0; pixel < data.length / 4; pixel++) {
        if (data[4 * pixel + 3] < 100 || data[4 * pixel] > 100) continue;
        rows.add(Math.floor((pixel / width / plot.height) * 14));
        checksum += pixel;
      }
      return { rowCount: rows.size, checksum };
    });

/** Moving traces, a quality for each of the EPOC's electrodes, and numbers for valence and arousal. In the light theme. */
export async function expectLiveScreen(page: Page) {
  await expect.poll(async () => (await traceInk(page)).rowCount, POLL).toBe(14);
  const { checksum } = await traceInk(page);
  await expect.poll(async () => (await traceInk(page)).checksum, POLL).not.toBe(checksum);
  await expect
    .poll(() => page.getByRole("img", { name: /^Quality of/ }).getAttribute("aria-label"), POLL)
    .toMatch(/: AF3 (good|fair), (\w+ (?!unknown)\w+, ){12}AF4 (good|fair)$/);
  for (const target of ["valence", "arousal"]) {
    await expect.poll(() => page.locator(`[data-target=${target}] output`).textContent(), POLL).toMatch(/^[1-9]$/);
  }
}
