// What `measure` writes: the table, its data dictionary, and a script that fits a mixed-effects model to it.
import { type Cell, csvCell, csvLine, csvText } from "../../formats/text/csv-writer.ts";
import { exclusionReason, type Study } from "../../study/study.ts";
import { type Column, columnReader, columnsOf, SESSION_COLUMN } from "./columns.ts";
import type { TableTrial, TrialTable } from "./trial-table.ts";

const LEADING = {
  subject: "The participant.",
  session: "The visit or fitting of the headset. Empty if the study names none.",
  trial: "The trial's name, which is unique within the session.",
};

const TRAILING = {
  measure: "What was measured. Each measure has a row of its own in this dictionary.",
  electrode: "The electrode or pair of electrodes. Empty for a measure of the whole head or body.",
  value: "The measure's value. Empty if there is none.",
  unit: "The unit of the value.",
  seconds_used: "The seconds of signal that the value rests on, after rejection.",
  excluded: "TRUE if the row is to be left out of analysis, and otherwise FALSE.",
  exclusion_reason: "Why the row is excluded.",
};

/** A label that has the name of a fixed column gets the ending "_label". */
const labelColumns = (study: Study): (Column & { readonly heading: string })[] =>
  columnsOf(study)
    .filter(({ name }) => name !== SESSION_COLUMN)
    .map((column) => ({
      ...column,
      heading: Object.hasOwn({ ...LEADING, ...TRAILING }, column.name) ? `${column.name}_label` : column.name,
    }));

export type TidyRow = {
  readonly measure: string;
  readonly electrode: string;
  readonly value: number | null;
  readonly unit: string;
  readonly seconds_used: number;
  readonly excluded: boolean;
  readonly exclusion_reason: string;
};

type TidyTrial = {
  /** Subject, session, trial and the labels, by heading. */
  readonly names: Readonly<Record<string, string | number | null>>;
  readonly rows: readonly TidyRow[];
};

function rowsOf(
  study: Study,
  table: TrialTable,
  { trial, recording, exclusion, columns, values, secondsUsed }: TableTrial,
): TidyRow[] {
  const units = new Map(table.measures.map(({ name, unit }) => [name, unit]));
  const place = { participant: trial.participant, session: trial.session, recording: recording?.path, trial: trial.id };
  const ofElectrodes = study.exclusions.filter(
    (each) => each.electrode !== undefined && each.participant === trial.participant,
  );
  const electrodeReason = (electrode: string): string | undefined =>
    ofElectrodes.length === 0
      ? undefined
      : electrode
          .split("-")
          .map((name) => exclusionReason(ofElectrodes, { ...place, electrode: name }))
          .find(Boolean);
  return table.variables.flatMap(({ measure, electrode }, variable) => {
    const column = columns[variable];
    // An excluded recording is not read, and has empty rows for everything.
    if (column < 0 && (exclusion === undefined || values.length > 0)) return [];
    const seconds = secondsUsed[column] ?? 0;
    const reason = exclusion ?? electrodeReason(electrode) ?? (seconds > 0 ? undefined : "no usable signal");
    const value = Number.isFinite(values[column]) ? values[column] : null;
    return {
      measure,
      electrode,
      value,
      unit: units.get(measure) ?? "",
      seconds_used: seconds,
      excluded: reason !== undefined,
      exclusion_reason: reason ?? "",
    };
  });
}

export function* tidyTrials(study: Study, table: TrialTable): Generator<TidyTrial> {
  const [columns, read] = [labelColumns(study), columnReader(study)];
  for (const each of table.trials) {
    const { participant, session, id } = each.trial;
    const labels = read(each.trial);
    const own = Object.fromEntries(columns.map(({ name, heading }) => [heading, labels[name] ?? null]));
    yield { names: { subject: participant, session, trial: id, ...own }, rows: rowsOf(study, table, each) };
  }
}

/** The header, and then the lines of one trial at a time. `count` is told of each trial's rows. */
export function* tidyCsv(
  study: Study,
  table: TrialTable,
  count: (rows: readonly TidyRow[]) => void,
): Generator<string> {
  const headings = [...Object.keys(LEADING), ...labelColumns(study).map(({ heading }) => heading)];
  yield csvLine([...headings, ...Object.keys(TRAILING)]);
  for (const { names, rows } of tidyTrials(study, table)) {
    const start = headings.map((heading) => csvCell(names[heading])).join(",");
    count(rows);
    yield rows
      .map(
        (row) =>
          `${start},${row.measure},${csvCell(row.electrode)},${row.value ?? ""},${row.unit},${row.seconds_used},${row.excluded ? `TRUE,${csvCell(row.exclusion_reason)}` : "FALSE,"}\n`,
      )
      .join("");
  }
}

export function dataDictionary(study: Study, table: TrialTable): string {
  const fixed = (columns: Readonly<Record<string, string>>): Cell[][] =>
    Object.entries(columns).map(([name, text]) => ["column", name, "", text]);
  const labels = labelColumns(study).map(({ name, heading, values, isRating }) => {
    const scale = Object.hasOwn(study.scales, name) && `, on a scale from ${study.scales[name].join(" to ")}`;
    const kind = isRating
      ? `A number${scale || ""}.`
      : values.length <= 20
        ? `Its values are: ${values.join(", ")}.`
        : `It has ${values.length} values.`;
    return ["column", heading, "", `A label from the study. ${kind}`];
  });
  return csvText([
    ["kind", "name", "unit", "description"],
    ...fixed(LEADING),
    ...labels,
    ...fixed(TRAILING),
    ...table.measures.map(({ name, unit, definition }) => ["measure", name, unit, definition]),
    ...table.steps.map((step, place) => ["processing", place + 1, "", step]),
  ]);
}

/** An R string. JSON's escapes are R's too. */
const quoted = (text: string): string => JSON.stringify(text);
const vector = (texts: readonly string[]): string => `c(${texts.map(quoted).join(", ")})`;

/** Fits the first label that varies, until the user names others. The table is looked for beside the script. */
export function mixedModelScript(study: Study, table: TrialTable, tableName: string): string {
  const columns = labelColumns(study).filter(({ values }) => values.length > 1);
  const predictor = columns.find(
    ({ name, isRating, values }) => name !== "stimulus" && (isRating || values.length <= 20),
  );
  const measure = table.measures.find(({ name }) => name.includes("alpha")) ?? table.measures[0];
  return `# Fits a linear mixed-effects model to single trials, for each electrode of one measure.
# Run it as: Rscript THIS_FILE [MEASURE [LABEL,LABEL]]
library(lme4)

arguments <- commandArgs(trailingOnly = TRUE)
measure <- if (length(arguments) > 0) arguments[1] else ${quoted(measure.name)}
predictors <- if (length(arguments) > 1) strsplit(arguments[2], ",")[[1]] else ${quoted(predictor?.heading ?? SESSION_COLUMN)}
quantities <- ${vector(columns.filter(({ isRating }) => isRating).map(({ heading }) => heading))}
powers <- ${vector(table.measures.filter(({ isPower }) => isPower).map(({ name }) => name))}

script <- gsub("~+~", " ", sub("--file=", "", grep("--file=", commandArgs(), value = TRUE)), fixed = TRUE)
path <- file.path(if (length(script) > 0) dirname(script) else ".", ${quoted(tableName)})
rows <- read.csv(path, check.names = FALSE, encoding = "UTF-8", colClasses = c(subject = "character", electrode = "character"))
rows <- rows[rows$measure == measure & !rows$excluded & !is.na(rows$value), ]
if (nrow(rows) == 0) stop("The table has no usable rows for ", measure)
if (measure %in% powers) rows$value <- 10 * log10(rows$value)
for (name in setdiff(predictors, quantities)) rows[[name]] <- factor(rows[[name]], exclude = c(NA, ""))
rows <- rows[complete.cases(rows[predictors]), ]

# A predictor gets a random slope if it varies within participants, and there are trials enough to estimate one.
fit_electrode <- function(own) {
  terms <- sprintf("\`%s\`", predictors)
  varies <- sapply(predictors, function(name) any(tapply(own[[name]], own$subject, function(x) length(unique(x))) > 1))
  slopes <- paste(c("1", terms[varies]), collapse = " + ")
  if (nrow(own) <= ncol(model.matrix(reformulate(slopes), own)) * length(unique(own$subject))) slopes <- "1"
  model <- lmer(reformulate(c(paste(terms, collapse = " * "), sprintf("(%s | subject)", slopes)), "value"), own)
  table <- coef(summary(model))
  limits <- confint(model, parm = "beta_", method = "Wald")
  data.frame(electrode = own$electrode[1], term = rownames(table), estimate = table[, 1], se = table[, 2], t = table[, 3],
    low = limits[, 1], high = limits[, 2], random = slopes)
}

write.csv(do.call(rbind, lapply(split(rows, rows$electrode), fit_electrode)), row.names = FALSE)
`;
}
