import type { Page } from "playwright-core";
import { Client } from "../../shared/contract/client.ts";
import type { Transport } from "../../shared/contract/messages.ts";

/** A second operator's connection through a window, to give commands without clicking. It takes no updates. */
export async function windowClient(page: Page) {
  let listener: Parameters<Transport["listen"]>[0];
  await page.exposeFunction("takeFrame", (bytes: number[]) => listener.onFrame(Uint8Array.from(bytes)));
  await page.evaluate(`{
    const { port1, port2 } = new MessageChannel();
    postMessage(circumplexDesktop.connectMessage, "*", [port2]);
    port1.onmessage = ({ data }) => new TextDecoder().decode(data.subarray(4, 24)).includes("update") || takeFrame([...data]);
    window.sendFrame = (bytes) => port1.postMessage(Uint8Array.from(bytes));
  }`);
  const client = new Client({ onWelcome() {}, onUpdate() {}, onClose() {} });
  client.attach({
    send: (frame) => void page.evaluate(`sendFrame([${frame.join()}])`),
    listen(given) {
      listener = given;
    },
    close() {},
  });
  return client;
}
