import { UserError } from "./errors.ts";

const PAGE_BYTES = 65536;
const MOST_BYTES = 2 ** 32 - PAGE_BYTES;
/** Spare memory lets the next fit be a little larger without a new instance. */
const MOST_SPARE_BYTES = 2 ** 27;

/** A module's functions and memory. `addresses` gives the start of each area of memory that was asked for. */
type Workspace<Functions> = {
  readonly functions: Functions;
  readonly buffer: ArrayBuffer;
  readonly addresses: readonly number[];
};

type Instance = { readonly exports: WebAssembly.Exports; readonly buffer: ArrayBuffer };

/**
 * A new instance takes the place of one whose memory is too small. Growing a memory would detach its buffer, and once
 * any buffer of a thread is detached, V8 checks for that at every access to a typed array, which nearly halves the speed.
 */
function instantiate(module: WebAssembly.Module, byteCount: number): Instance {
  const withSpare = Math.min(MOST_BYTES, byteCount + Math.min(byteCount / 2, MOST_SPARE_BYTES));
  const memory = new WebAssembly.Memory({ initial: Math.max(1, Math.ceil(withSpare / PAGE_BYTES)) });
  return { exports: new WebAssembly.Instance(module, { env: { memory } }).exports, buffer: memory.buffer };
}

/**
 * A WebAssembly module with one instance for the thread, so that fit after fit reuses its memory rather than
 * waiting for the garbage collector. What an earlier call left in the memory may or may not still be there.
 */
export function kernel<Functions>(bytes: BufferSource): (byteCounts: readonly number[]) => Workspace<Functions> {
  let module: WebAssembly.Module | undefined;
  let instance: Instance | undefined;
  return (byteCounts) => {
    module ??= new WebAssembly.Module(bytes);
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
    if (!instance || end > instance.buffer.byteLength) instance = instantiate(module, end);
    return { functions: instance.exports as Functions, buffer: instance.buffer, addresses };
  };
}
