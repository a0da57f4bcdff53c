import { Table } from "lucide-react";
import { type ReactNode, useState } from "react";
import type { SheetResult } from "../../shared/protocols/sheets/sheet.ts";
import { Button } from "../ui/button.tsx";
import { chooseFiles } from "../ui/files.tsx";
import { Notice } from "../ui/states.tsx";
import { FaultList } from "./lists.tsx";

type SheetProps<Value> = {
  label: string;
  /** Says which columns are read. */
  help: string;
  read(fileId: string): Promise<SheetResult<Value>>;
  onLoad(value: Value): void;
  /** Other buttons of the same row. */
  children: ReactNode;
};

/** Loads a spreadsheet, and shows its mistakes by row. A spreadsheet with a mistake changes nothing. */
export function SheetLoader<Value>({ label, help, read, onLoad, children }: SheetProps<Value>): ReactNode {
  const [last, setLast] = useState<SheetResult<Value> & { name: string }>();

  async function load(): Promise<void> {
    const [file] = await chooseFiles({ title: label, mode: "file", extensions: ["csv", "tsv", "txt"] });
    if (!file) return;
    setLast(undefined);
    const result = await read(file.id);
    setLast({ ...result, name: file.name });
    if (result.value !== undefined) onLoad(result.value);
  }

  return (
    <div className="stack protocol-adding">
      <div className="row">
        {children}
        <Button icon={Table} onPress={load}>
          {label}…
        </Button>
      </div>
      {last?.value === undefined && <p className="field-description">{help}</p>}
      {last && (
        <Notice
          tone={last.value === undefined ? "danger" : "good"}
          title={
            last.value === undefined
              ? `Nothing was loaded. Correct “${last.name}” and load it again.`
              : `Loaded “${last.name}”.`
          }
        >
          <FaultList faults={[...last.mistakes, ...last.notes]} />
        </Notice>
      )}
    </div>
  );
}
