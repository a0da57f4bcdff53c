// Python's pickle, protocols 1 to 5, as data only. A pickle is a program that names functions to call; here a call is
// merely written down, and naming anything but NumPy's array builders ends the reading.
import { type ByteSource, viewOf } from "../../core/bytes.ts";
import { UserError } from "../../core/errors.ts";
import { decodeNarrow } from "../text/encoding.ts";
import { quoted } from "../text/table.ts";
import { badData } from "./numeric.ts";

const MAX_STEP_COUNT = 100_000;
const WINDOW_BYTE_COUNT = 4096;
const MAX_SHORT_BYTE_COUNT = 1024;
const KNOWN_NAME =
  /^(?:numpy\._?core\.(?:multiarray\.(?:_reconstruct|scalar)|numeric\._frombuffer)|numpy\.(?:ndarray|dtype)|_codecs\.encode)$/;

/** Text or bytes, left in the file until needed. `text` is there if it is short. */
export type Blob = {
  readonly kind: "blob";
  readonly offset: number;
  readonly byteCount: number;
  readonly isUtf8: boolean;
  readonly text?: string;
};
/** The last part of a known function's name. */
type Callee = { readonly kind: "callee"; readonly name: string };
export type Call = { readonly kind: "call"; readonly name: string; readonly args: readonly Pickled[]; state?: Pickled };
type List = { readonly kind: "list"; readonly items: Pickled[] };
type Dict = { readonly kind: "dict"; readonly entries: Map<string, Pickled> };
type Scalar = { readonly kind: "scalar"; readonly value: number | boolean | null };

export type Pickled = Blob | Callee | Call | List | Dict | Scalar;

const scalar = (value: Scalar["value"]): Scalar => ({ kind: "scalar", value });
const list = (items: Pickled[]): List => ({ kind: "list", items });

export const itemsOf = (value: Pickled | undefined): readonly Pickled[] => (value?.kind === "list" ? value.items : []);
export const textOf = (value: Pickled | undefined): string => (value?.kind === "blob" ? (value.text ?? "") : "");

class Unpickler {
  private readonly stack: Pickled[] = [];
  private readonly marks: number[] = [];
  private readonly memo = new Map<number, Pickled>();
  private position = 0;
  /** The file's bytes from `windowOffset` on. One step never needs more than half of it. */
  private window: Uint8Array = new Uint8Array();
  private windowOffset = 0;

  constructor(private readonly source: ByteSource) {}

  /** By opcode, as Python's `pickletools` lists them. */
  private readonly steps: Readonly<Record<string, () => unknown>> = {
    "\x80": () => this.take(1),
    "\x95": () => this.take(8),
    "(": () => this.marks.push(this.stack.length),
    N: () => this.push(scalar(null)),
    "\x88": () => this.push(scalar(true)),
    "\x89": () => this.push(scalar(false)),
    K: () => this.push(scalar(this.unsigned(1))),
    M: () => this.push(scalar(this.unsigned(2))),
    J: () => this.push(scalar(this.unsigned(4) | 0)),
    "\x8a": () => this.push(scalar(this.signed(this.unsigned(1)))),
    I: () => this.push(scalar(Number.parseInt(this.line(), 10))),
    L: () => this.push(scalar(Number.parseInt(this.line(), 10))),
    G: () => this.push(scalar(viewOf(this.take(8)).getFloat64(0))),
    U: () => this.blob(1, false),
    C: () => this.blob(1, false),
    T: () => this.blob(4, false),
    B: () => this.blob(4, false),
    "\x8e": () => this.blob(8, false),
    "\x96": () => this.blob(8, false),
    "\x8c": () => this.blob(1, true),
    X: () => this.blob(4, true),
    "\x8d": () => this.blob(8, true),
    "\x98": () => this.top(),
    ")": () => this.push(list([])),
    "]": () => this.push(list([])),
    t: () => this.push(list(this.popToMark())),
    "\x85": () => this.push(list(this.pop(1))),
    "\x86": () => this.push(list(this.pop(2))),
    "\x87": () => this.push(list(this.pop(3))),
    a: () => this.append(this.pop(1)),
    e: () => this.append(this.popToMark()),
    "}": () => this.push({ kind: "dict", entries: new Map() }),
    s: () => this.setItems(this.pop(2)),
    u: () => this.setItems(this.popToMark()),
    q: () => this.memo.set(this.unsigned(1), this.top()),
    r: () => this.memo.set(this.unsigned(4), this.top()),
    "\x94": () => this.memo.set(this.memo.size, this.top()),
    h: () => this.push(this.memo.get(this.unsigned(1)) ?? this.fail()),
    j: () => this.push(this.memo.get(this.unsigned(4)) ?? this.fail()),
    c: () => this.name([this.line(), this.line()]),
    "\x93": () => this.name(this.pop(2).map(textOf)),
    R: () => this.call(this.pop(2)),
    b: () => this.build(this.pop(1)[0]),
  };

  async run(): Promise<Pickled> {
    for (let count = 0; count < MAX_STEP_COUNT; count++) {
      if (
        this.position + WINDOW_BYTE_COUNT / 2 > this.windowOffset + this.window.length &&
        this.position < this.source.byteCount
      ) {
        [this.window, this.windowOffset] = [await this.source.read(this.position, WINDOW_BYTE_COUNT), this.position];
      }
      const opcode = String.fromCharCode(this.unsigned(1));
      if (opcode === ".") return this.top();
      if (!this.steps[opcode])
        throw badData(this.source.name, `byte ${this.position - 1} is not part of a binary pickle of arrays`);
      this.steps[opcode]();
    }
    throw badData(this.source.name, `its pickle has over ${MAX_STEP_COUNT} steps, and one of arrays has about 100`);
  }

  private fail(): never {
    throw badData(this.source.name, `its pickle is damaged or cut short near byte ${this.position}`);
  }

  private take(byteCount: number): Uint8Array {
    const start = this.position - this.windowOffset;
    if (start + byteCount > this.window.length) this.fail();
    this.position += byteCount;
    return this.window.subarray(start, start + byteCount);
  }

  private unsigned(byteCount: number): number {
    return this.take(byteCount).reduceRight((total, byte) => total * 256 + byte, 0);
  }

  private signed(byteCount: number): number {
    const value = this.unsigned(byteCount);
    return value >= 2 ** (8 * byteCount - 1) ? value - 2 ** (8 * byteCount) : value;
  }

  private line(): string {
    const start = this.position - this.windowOffset;
    const end = this.window.indexOf(10, start);
    return end < 0 ? this.fail() : decodeNarrow(this.take(end - start + 1)).trim();
  }

  private blob(lengthByteCount: number, isUtf8: boolean): void {
    const byteCount = this.unsigned(lengthByteCount);
    const offset = this.position;
    if (offset + byteCount > this.source.byteCount) this.fail();
    const text = byteCount <= MAX_SHORT_BYTE_COUNT ? decodeNarrow(this.take(byteCount)) : undefined;
    this.position = offset + byteCount;
    this.push({ kind: "blob", offset, byteCount, isUtf8, text });
  }

  private push(value: Pickled): void {
    this.stack.push(value);
  }

  private top(): Pickled {
    return this.stack.at(-1) ?? this.fail();
  }

  private pop(count: number): Pickled[] {
    return count >= 0 && count <= this.stack.length ? this.stack.splice(this.stack.length - count) : this.fail();
  }

  private popToMark(): Pickled[] {
    return this.pop(this.stack.length - (this.marks.pop() ?? this.fail()));
  }

  private append(items: readonly Pickled[]): void {
    const target = this.top();
    if (target.kind !== "list") this.fail();
    for (const item of items) target.items.push(item);
  }

  private setItems(items: readonly Pickled[]): void {
    const target = this.top();
    if (target.kind !== "dict" || items.length % 2 !== 0) this.fail();
    for (let at = 0; at < items.length; at += 2) target.entries.set(textOf(items[at]), items[at + 1]);
  }

  private name(parts: readonly string[]): void {
    if (!KNOWN_NAME.test(parts.join("."))) {
      throw new UserError("unsafe-pickle", {
        problem: `"${this.source.name}" asks to run ${quoted(parts.join("."))}, which a file of arrays has no need of. Nothing was run.`,
        remedy: "Do not open it in Python. Get the data set from its authors.",
      });
    }
    this.push({ kind: "callee", name: parts[1] });
  }

  private call([callee, args]: readonly Pickled[]): void {
    if (callee.kind !== "callee") this.fail();
    this.push({ kind: "call", name: callee.name, args: itemsOf(args) });
  }

  private build(state: Pickled): void {
    const target = this.top();
    if (target.kind !== "call") this.fail();
    target.state = state;
  }
}

/** A description of what the pickle would build. Long text and bytes stay in the file. */
export const readPickle = (source: ByteSource): Promise<Pickled> => new Unpickler(source).run();
