// One forest grown by several threads: they claim trees from a shared counter, and helpers post theirs to the owner.
import { randomUUID } from "node:crypto";
import { BroadcastChannel, type MessagePort, receiveMessageOnPort } from "node:worker_threads";
import type { GrownTree, TreeShare } from "../../../shared/learning/forest/tree.ts";

export type Sharing = { readonly channel: string; readonly counters: Int32Array; readonly isOwner: boolean };

const [CLAIMED, POSTED, LISTENING] = [0, 1, 2];

export const newSharing = (): Sharing => ({
  channel: randomUUID(),
  counters: new Int32Array(new SharedArrayBuffer(3 * Int32Array.BYTES_PER_ELEMENT)),
  isOwner: true,
});

/** A helper's own forest holds only the trees that it grew, and is thrown away. */
export function withTreeShare<Result>(sharing: Sharing, work: (share: TreeShare) => Result): Result {
  const { counters, isOwner } = sharing;
  const channel = new BroadcastChannel(sharing.channel);
  if (isOwner) {
    Atomics.store(counters, LISTENING, 1);
    Atomics.notify(counters, LISTENING);
  }

  function post(own: readonly GrownTree[]): readonly GrownTree[] {
    Atomics.wait(counters, LISTENING, 0);
    channel.postMessage(own);
    Atomics.add(counters, POSTED, 1);
    Atomics.notify(counters, POSTED);
    return own;
  }

  function collect(own: readonly GrownTree[], treeCount: number): readonly GrownTree[] {
    const all = [...own];
    for (let readCount = 0; all.length < treeCount; readCount++) {
      while (Atomics.load(counters, POSTED) === readCount) Atomics.wait(counters, POSTED, readCount);
      // Node takes a broadcast channel here, though its types do not say so.
      const received = receiveMessageOnPort(channel as unknown as MessagePort);
      if (!received) throw new Error("A helper's trees did not arrive");
      all.push(...received.message);
    }
    return all;
  }

  try {
    return work({ claim: () => Atomics.add(counters, CLAIMED, 1), gather: isOwner ? collect : post });
  } finally {
    channel.close();
  }
}
