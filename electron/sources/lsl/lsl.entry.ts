// liblsl blocks and can crash, so it lives in a process of its own, where it cannot delay or end a recording.
import { toProblem } from "../../../shared/core/errors.ts";
import { parentChannel } from "../../platform/process.ts";
import { type Liblsl, loadLiblsl } from "./liblsl.ts";
import type { LslReply, LslRequest } from "./messages.ts";
import { NativeOutlets } from "./native-outlets.ts";
import { listStreams, receiveStreams } from "./native-receiver.ts";

const parent = parentChannel<LslReply, LslRequest>();
let loaded: { readonly lsl: Liblsl; readonly outlets: NativeOutlets } | undefined;

async function serve(request: LslRequest): Promise<void> {
  if (request.kind === "load") {
    const lsl = await loadLiblsl(request.libraryPath);
    if ("preloadPath" in lsl) return parent.send({ kind: "needs-preload", path: lsl.preloadPath });
    loaded = { lsl, outlets: new NativeOutlets(lsl) };
    parent.send({ kind: "loaded" });
    return;
  }
  if (!loaded) return;
  const { lsl, outlets } = loaded;
  if (request.kind === "list") parent.send({ kind: "listed", streams: listStreams(lsl) });
  else if (request.kind === "receive") receiveStreams(lsl, request, parent.send);
  else if (request.kind === "offer") outlets.offer(request.outlets);
  else if (request.kind === "push") outlets.push(request.name, request.values, request.timesSec);
  else outlets.pushText(request.name, request.text, request.timeSec);
}

let served = Promise.resolve();
parent.onMessage((request) => {
  served = served
    .then(() => serve(request))
    .catch((error) => parent.send({ kind: "failed", problem: toProblem(error) }));
});
