import { UserError } from "../../core/errors.ts";
import type { ReadOptions, Recording } from "../../core/recording.ts";
import { MAX_AMPLITUDE } from "../channels.ts";
import type { InputFile } from "../format.ts";
import { narrowChunks } from "../text/encoding.ts";
import { parseNumber } from "../text/numbers.ts";
import { quoted } from "../text/table.ts";
import type { Head } from "./head.ts";
import { oneChannelRecording } from "./one-channel.ts";

const MAX_WORD_LENGTH = 1000;

/** Numbers with no header that the user says are one channel. */
export const holdsBareNumbers = (head: Head, { channels, units }: ReadOptions): boolean =>
  head.bareLine !== undefined && (channels ? channels.length === 1 : units === "neurosky");

/** Reads the numbers in order, however they are spread over lines. */
export function openBareNumbers(file: InputFile, head: Head, options: ReadOptions): Recording {
  const commaIsDecimal = head.decimal === "," && head.separator !== ",";
  const pattern = new RegExp(`\\r\\r\\n|\\r\\n?|\\n|[^\\s;|"[\\]\\x1a${commaIsDecimal ? "" : ","}]+`, "g");
  return oneChannelRecording(file, "bare numbers", options, async function* (add) {
    let line = 1;
    const scan = (text: string): void => {
      for (const word of text.match(pattern) ?? []) {
        if (word[0] === "\r" || word[0] === "\n") line++;
        else if (line >= (head.bareLine ?? 1)) {
          const value = parseNumber(word, head.decimal);
          if (!(Math.abs(value) < MAX_AMPLITUDE)) throw notANumber(head.name, line, word);
          add(value);
        }
      }
    };
    const decoder = new TextDecoder();
    let rest = "";
    for await (const chunk of narrowChunks(file.chunks())) {
      const text = rest + decoder.decode(chunk, { stream: true });
      // The last word, or a CR that may have its LF to come, waits for the next piece.
      let end = text.length;
      while (end > 0 && text.length - end < MAX_WORD_LENGTH && !/[\n\t ;|]/.test(text[end - 1])) {
        if (!commaIsDecimal && text[end - 1] === ",") break;
        if (text[end - 1] === "\r" && end < text.length && text[end] !== "\r") break;
        end--;
      }
      scan(text.slice(0, end));
      rest = text.slice(end);
      yield;
    }
    scan(rest);
  });
}

const notANumber = (name: string, line: number, word: string): UserError =>
  new UserError("not-a-number", {
    problem: `Line ${line} of "${name}" has ${quoted(word)}, which is not plainly a number.`,
    remedy: "Remove it, or give the file a header that names its columns.",
  });
