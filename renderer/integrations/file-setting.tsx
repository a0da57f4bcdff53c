import type { ReactNode } from "react";
import { Button } from "../ui/button.tsx";
import { chooseFiles } from "../ui/files.tsx";

type FileSettingProps = {
  readonly label: string;
  readonly fileName: string | undefined;
  readonly whenNone: string;
  /** Null forgets the file. */
  onChange(fileId: string | null): Promise<void>;
};

export function FileSetting({ label, fileName, whenNone, onChange }: FileSettingProps): ReactNode {
  async function choose(): Promise<void> {
    const [file] = await chooseFiles({ title: label, mode: "file" });
    if (file) await onChange(file.id);
  }
  return (
    <div className="row">
      <div className="grow">
        <div className="field-label">{label}</div>
        <div className={fileName ? "" : "muted"}>{fileName ?? whenNone}</div>
      </div>
      {fileName && (
        <Button tone="quiet" aria-label={`Forget: ${label}`} onPress={() => onChange(null)}>
          Forget
        </Button>
      )}
      <Button aria-label={`Choose: ${label}`} onPress={choose}>
        Choose…
      </Button>
    </div>
  );
}
