import { UserError } from "./errors.ts";

const PAGE_BYTES = 65536;
const MOST_BYTES = 2 ** 32 - PAGE_BYTES;

/** A module's functions and memory. `addresses` gives the start of each area of memory that was asked for. */
type Workspace<Functions> = {
  readonly functions: Functions;
  readonly buffer: ArrayBuffer;
  readonly addresses: readonly number[];
};

/** Kept apart, because asking WebAssembly for them at each call costs as much as a small kernel. */
type Instance = { readonly exports: WebAssembly.Exports; buffer: ArrayBuffer };

function instantiate(bytes: BufferSource): Instance {
  const { exports } = new WebAssembly.Instance(new WebAssembly.Module(bytes));
  return { exports, buffer: (exports.memory as WebAssembly.Memory).buffer };
}

/**
 * A WebAssembly module with one instance for the thread, so that fit after fit reuses its memory rather than
 * waiting for the garbage collector. Each call reuses the previous workspace's memory without clearing it.
 */
export function kernel<Functions>(bytes: BufferSource): (byteCounts: readonly number[]) => Workspace<Functions> {
  let instance: Instance | undefined;
  return (byteCounts) => {
    instance ??= instantiate(bytes);
    let end = 0;
    const addresses = byteCounts.map((byteCount) => {
      const address = end;
      end += Math.ceil(byteCount / 64) * 64;
      return address;
    });
    if (end > MOST_BYTES) {
      throw new UserError("table-too-large", {
        problem: `This fit needs ${(end / 2 ** 30).toFixed(1)} GB of working memory, and the limit is 4 GB.`,
        remedy: "Use fewer windows or fewer features.",
      });
    }
    if (end > instance.buffer.byteLength) {
      const memory = instance.exports.memory as WebAssembly.Memory;
      memory.grow(Math.ceil((end - instance.buffer.byteLength) / PAGE_BYTES));
      instance.buffer = memory.buffer;
    }
    return { functions: instance.exports as Functions, buffer: instance.buffer, addresses };
  };
}
