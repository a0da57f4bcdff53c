import "./protocols.css";
import { Images, Upload } from "lucide-react";
import { type ReactNode, useState } from "react";
import * as Aria from "react-aria-components";
import { create } from "zustand";
import { call } from "../connection/host.ts";
import { useQuery } from "../connection/use-query.ts";
import { Button } from "../ui/button.tsx";
import { chooseFiles } from "../ui/files.tsx";
import { Screen } from "../ui/layout.tsx";
import { Loading, ProblemNotice } from "../ui/states.tsx";
import { Editor } from "./editor.tsx";
import { PicturesDialog } from "./pictures-dialog.tsx";

const useSelection = create<{ id?: string }>(() => ({}));

export function ProtocolsScreen(): ReactNode {
  const { result: listed, problem, reload } = useQuery("protocols.list");
  const { id } = useSelection();
  const [picking, setPicking] = useState(false);
  const selected = listed?.find((one) => one.id === id) ?? listed?.[0];

  function show(selectedId?: string): void {
    useSelection.setState({ id: selectedId });
    reload();
  }

  async function importFile(): Promise<void> {
    const [file] = await chooseFiles({ title: "Import a protocol", mode: "file", extensions: ["json"] });
    if (file) show(await call("protocols.import", { fileId: file.id }));
  }

  const actions = (
    <>
      <Button icon={Images} onPress={() => setPicking(true)}>
        From your pictures…
      </Button>
      <Button icon={Upload} onPress={importFile}>
        Import…
      </Button>
    </>
  );
  return (
    <Screen title="Protocols" actions={actions}>
      {problem && <ProblemNotice problem={problem} />}
      {!problem && !selected && <Loading label="Reading the protocols" />}
      {selected && (
        <div className="protocol-layout">
          <Aria.ListBox
            className="panel protocol-list"
            aria-label="Protocols"
            selectionMode="single"
            selectionBehavior="replace"
            disallowEmptySelection
            selectedKeys={[selected.id]}
            onSelectionChange={(keys) => useSelection.setState({ id: String([...keys][0]) })}
          >
            {listed?.map((one) => (
              <Aria.ListBoxItem key={one.id} id={one.id} textValue={one.protocol?.name ?? one.id}>
                <strong>{one.protocol?.name ?? one.id}</strong>
                <span className="muted">{one.problem ? "Cannot be read" : one.builtIn ? "Built in" : one.id}</span>
              </Aria.ListBoxItem>
            ))}
          </Aria.ListBox>
          {selected.protocol ? (
            <Editor
              key={selected.id}
              id={selected.id}
              stored={selected.protocol}
              builtIn={selected.builtIn}
              onStored={show}
            />
          ) : (
            <div>
              <ProblemNotice problem={selected.problem} actions={<Button onPress={reload}>Read again</Button>} />
            </div>
          )}
        </div>
      )}
      {picking && (
        <PicturesDialog
          onClose={(createdId) => {
            setPicking(false);
            if (createdId) show(createdId);
          }}
        />
      )}
    </Screen>
  );
}
