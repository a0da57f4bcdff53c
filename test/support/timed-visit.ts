// Takes the real app to the start of a protocol, for tests that hold its markers against what is seen and heard.
import { windowAt } from "../soak/served-visit.ts";
import type { App } from "./app.ts";

/** The viewer hears the markers on the host's clock, which is that of `process.hrtime`. */
export async function prepareVisit({ page, open, electron }: App, protocolName: string, language?: string) {
  const press = (name: string | RegExp) => page.getByRole("button", { name, exact: true }).last().click();
  await open("Settings");
  await page.getByText("Serve a read-only").click();
  const address = /http:\S+\//.exec(await page.getByText(/http:\/\/127/).innerText())[0];
  await open("Visit");
  await page.getByLabel("Name of the study").fill("Timing");
  await page.getByLabel("Consent form version").fill("1");
  await page.getByText("Agrees to be recorded").click();
  await press(/Protocol$/);
  await page.getByRole("option", { name: protocolName }).click();
  if (language) {
    await press(/language$/);
    await page.getByRole("option", { name: language }).click();
  }
  await press("Begin the visit");
  await press("Start simulator");
  await press("Start recording");
  await press("Participant's window");
  await press(/Where$/);
  await page.getByRole("option", { name: /^Full screen/ }).click();
  const [participantPage] = await Promise.all([electron.waitForEvent("window"), press("Open the window")]);
  await page.getByRole("list", { name: "Steps of the visit" }).getByRole("button", { name: "Protocol" }).click();
  await page.getByText("trials to go").waitFor();
  await page.getByText("window is not open").waitFor({ state: "detached" });
  return { viewer: await windowAt(address), participantPage, start: () => press("Start") };
}
