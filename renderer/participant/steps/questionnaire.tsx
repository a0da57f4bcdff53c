import { type ReactNode, useEffect, useId, useRef, useState } from "react";
import { clamp } from "../../../shared/core/numbers.ts";
import { type Item, pointsOf, USUAL_ITEMS_PER_PAGE } from "../../../shared/protocols/steps/questionnaire.ts";
import { AnswerForm, arrowStep } from "../answer-form.tsx";
import { useLanguage } from "../language.ts";
import { canGrow, NOTHING_TYPED, typeKey } from "../typed-option.ts";
import { useKeys } from "../use-keys.ts";
import type { StepViewProps } from "./step-view.ts";

type PageProps = StepViewProps<"questionnaire"> & { items: readonly Item[]; footer: ReactNode };

function Page({ step, items, footer, respond }: PageProps): ReactNode {
  const { words, scaleDirection } = useLanguage();
  const [values, setValues] = useState<ReadonlyMap<string, number>>(new Map());
  const [row, setRow] = useState(0);
  const typed = useRef(NOTHING_TYPED);
  const list = useRef<HTMLDivElement>(null);
  const id = useId();
  useEffect(() => void list.current?.children[row].scrollIntoView({ block: "nearest" }), [row]);

  /** The point stays unchosen if there is no such index. */
  function choose(item: Item, index: number): void {
    const changed = new Map(values).set(item.name, step.low + index);
    if (pointsOf(step, item)[index] === undefined) changed.delete(item.name);
    setValues(changed);
  }

  function goTo(index: number): void {
    typed.current = NOTHING_TYPED;
    setRow(clamp(index, 0, items.length - 1));
  }

  useKeys((event) => {
    const item = items[row];
    const numbers = pointsOf(step, item).map((_, index) => String(index + 1));
    const next = typeKey(typed.current, event, numbers);
    const across = arrowStep(event.key, scaleDirection);
    const down = Number(event.key === "ArrowDown") - Number(event.key === "ArrowUp");
    const value = values.get(item.name);
    if (next && !event.repeat) {
      typed.current = next;
      choose(item, numbers.indexOf(next.text));
      if (numbers.includes(next.text) && !canGrow(next.text, numbers)) goTo(row + 1);
    } else if (across) {
      const index = value === undefined ? Math.floor(numbers.length / 2) : value - step.low + across;
      choose(item, clamp(index, 0, numbers.length - 1));
    } else if (down) goTo(row + down);
    return next !== null || across !== 0 || down !== 0;
  });

  return (
    <AnswerForm
      layout="questionnaire"
      prompt={step.prompt}
      promptId={id}
      hint="Answer every line with a click, the number keys or the arrows, then press Enter."
      response={values.size === items.length ? Object.fromEntries(values) : undefined}
      respond={respond}
    >
      <div className="participant-items" ref={list}>
        {items.map((item, itemIndex) => (
          <div key={item.name} data-current={itemIndex === row}>
            <p id={`${id}-${item.name}`} {...words(item.text)} />
            <div
              className="participant-options"
              role="radiogroup"
              aria-labelledby={`${id}-${item.name}`}
              dir={scaleDirection}
            >
              {pointsOf(step, item).map((label, index) => (
                <label key={label}>
                  <input
                    type="radio"
                    name={`${id}-${item.name}`}
                    checked={values.get(item.name) === step.low + index}
                    onChange={() => {
                      choose(item, index);
                      goTo(itemIndex + 1);
                    }}
                  />
                  <kbd aria-hidden>{index + 1}</kbd>
                  <span {...words(label)} />
                </label>
              ))}
            </div>
          </div>
        ))}
      </div>
      {footer}
    </AnswerForm>
  );
}

/** The next page appears once the last one is on disk. */
export function Questionnaire({ step, respond }: StepViewProps<"questionnaire">): ReactNode {
  const { items, itemsPerPage = USUAL_ITEMS_PER_PAGE } = step;
  const { words } = useLanguage();
  const [page, setPage] = useState(1);
  const count = Math.ceil(items.length / itemsPerPage);
  return (
    <Page
      key={page}
      step={step}
      items={items.slice((page - 1) * itemsPerPage, page * itemsPerPage)}
      footer={count > 1 && <p className="participant-hint" {...words("Page {page} of {count}", { page, count })} />}
      respond={(answers, timeMs) => respond(answers, timeMs).then(() => setPage(Math.min(page + 1, count)))}
    />
  );
}
