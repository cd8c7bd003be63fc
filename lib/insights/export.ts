import { type Bytes, displayBytes } from "@/lib/bytes";
import { formatCount, formatDuration, formatFileTime, formatLatency, formatSize, plural } from "@/lib/format";
import { describeSizing } from "@/lib/lru/sizing-words";
import {
  type Culprit,
  type Example,
  type FamilyTraffic,
  type Finding,
  REPORT_FORMAT,
  type Report,
  readsOf,
} from "@/lib/schemas/traffic";
import { type ExampleName, splitAtMark } from "./examples";
import {
  appReads,
  describeGoneBefore,
  formatTimeLost,
  hasSeveralDatabases,
  isCache,
  missCauses,
  roleLabel,
  timeLostIn,
} from "./families";
import { describeFigure, gainFigures } from "./gains";
import { doubtsAbout, explainDifference, hasNothingToFix, isNote, NOTHING_TO_FIX } from "./verdict";
import {
  CAUSE_WORDS,
  cacheReads,
  formatRatio,
  formatTtl,
  hasCountedReads,
  METHOD_LABELS,
  ratioLabel,
} from "./words";

export const reportFileName = ({ startedAtMs }: Report, extension: "json" | "md") =>
  `hotset-report-${formatFileTime(startedAtMs)}.${extension}`;

/** The same as the file in the data directory. */
export const toJson = (report: Report) =>
  `${JSON.stringify({ format: REPORT_FORMAT.name, version: REPORT_FORMAT.version, data: report }, null, 2)}\n`;

/** Escapes whatever could start markup, a link, a mention or a table cell. */
const text = (words: string) =>
  displayBytes(words).replace(/[\\`*_[\]<>|&~#!@$]|:(?=\/\/)|(?<=www)\./g, "\\$&");

/** A code span, with a fence longer than any run of backticks inside. */
function code(name: Bytes): string {
  const shown = displayBytes(name);
  if (shown.trim() === "") return `\`"${shown}"\``;
  const longest = (shown.match(/`+/g) ?? []).reduce((most, run) => Math.max(most, run.length), 0);
  const fence = "`".repeat(longest + 1);
  const pad = longest > 0 || shown !== shown.trim() ? " " : "";
  return fence + pad + shown + pad + fence;
}

/** A table ends its cell at a bar even inside a code span, so such a name is escaped as text. */
const cell = (name: Bytes) => (displayBytes(name).includes("|") ? text(displayBytes(name)) : code(name));

const inDatabase = (db: number, isShown: boolean) => (isShown ? ` in db ${db}` : "");

function describeExample(example: Example, showsDatabase: boolean): string {
  const { twin, detail } = example;
  function describe({ key, db, field, mark, label }: ExampleName): string {
    const [, marked] = splitAtMark(field ?? key, mark);
    return [
      label && `${text(label)} `,
      code(key),
      field !== undefined && `, field ${code(field)}`,
      inDatabase(db, showsDatabase || (twin !== undefined && twin.db !== example.db)),
      marked && ` (see ${code(marked)})`,
    ]
      .filter(Boolean)
      .join("");
  }
  return `- ${describe(example)}${twin ? `; ${describe(twin)}` : ""}${detail ? `: ${text(detail)}` : ""}`;
}

function describeClient({ name, address, atMs, detail }: Culprit, { startedAtMs }: Report): string {
  const when = atMs === null ? "" : ` at ${new Date(startedAtMs + atMs).toISOString()}`;
  return `- ${name ? `${code(name)} (${code(address)})` : code(address)}${when}: ${text(detail)}`;
}

function describeFinding(finding: Finding, at: number, report: Report): string[] {
  const { title, severity, evidence, subjects, more, fix, examples = [], clients = [], gain } = finding;
  const showsDatabase = hasSeveralDatabases(report);
  const keys = subjects.map(
    ({ about, detail }) =>
      `- ${code("key" in about ? about.key : about.prefix)}${inDatabase(about.db, showsDatabase)}: ${text(detail)}`,
  );
  if (more > 0) keys.push(`- and ${formatCount(more)} more`);
  const list = (name: string, items: string[]) => (items.length > 0 ? `${name}:\n\n${items.join("\n")}` : "");
  return [
    `### ${at + 1}. ${text(title)} (${isNote(finding) ? "note" : severity})`,
    text(evidence),
    keys.join("\n"),
    list(
      "Examples",
      examples.map((example) => describeExample(example, showsDatabase)),
    ),
    list(
      "Clients",
      clients.map((client) => describeClient(client, report)),
    ),
    `**Fix:** ${fix}`,
    gain
      ? `**Gain:** ${text([...gainFigures(gain).map((figure) => `${describeFigure(figure)}.`), gain.basis].join(" "))}`
      : "",
  ];
}

function describeCauses(row: FamilyTraffic): string {
  const goneBefore = describeGoneBefore(row);
  const story = (label: string) => (label === CAUSE_WORDS.cold.label && goneBefore ? ` (${goneBefore})` : "");
  return missCauses(row)
    .map(({ label, misses }) => `${label.toLowerCase()} ${formatCount(misses)}${story(label)}`)
    .join("; ");
}

type Column = [header: string, format: (row: FamilyTraffic) => string];

const ROLE_COLUMN: Column = [
  "Role",
  (row) => text(roleLabel(row)) + (row.role?.correctedFrom ? ", set by the user" : ""),
];

const STORAGE_COLUMNS: Column[] = [
  ["Writes", ({ writes }) => formatCount(writes)],
  ["TTL", formatTtl],
  ["Size", ({ bytes }) => (bytes === null ? "–" : formatSize(bytes))],
];

const CACHE_COLUMNS: Column[] = [
  ["Reads", (row) => formatCount(readsOf(appReads(row)))],
  ["Hit ratio", (row) => formatRatio(appReads(row))],
  ["Misses", (row) => formatCount(appReads(row).misses)],
  ["Unknown", (row) => formatCount(appReads(row).unknown)],
  ...STORAGE_COLUMNS,
  ["Time per miss", ({ fillMs }) => (fillMs === null ? "–" : formatLatency(fillMs))],
  ["Time lost", (row) => formatTimeLost(timeLostIn([row]))],
  ["Causes", describeCauses],
  [
    "Most missed",
    ({ mostMissed }) =>
      mostMissed
        .slice(0, 3)
        .map(({ key }) => cell(key))
        .join(" "),
  ],
];

const OTHER_COLUMNS: Column[] = [
  ROLE_COLUMN,
  ["Evidence", ({ role }) => text(role?.evidence ?? "")],
  ["Reads", (row) => formatCount(readsOf(row))],
  ["Absent", ({ misses }) => formatCount(misses)],
  ...STORAGE_COLUMNS,
];

export function toMarkdown(report: Report): string {
  const { server, source, cache, findings, prefixes, sizing, notes } = report;
  const showsDatabase = hasSeveralDatabases(report);
  function table(title: string, rows: FamilyTraffic[], figures: Column[]) {
    const name: Column = [
      "Key family",
      ({ prefix, glob, db }) => cell(prefix) + inDatabase(db, showsDatabase && glob !== null),
    ];
    const columns = [name, ...figures];
    const lines = [
      columns.map(([header]) => header),
      columns.map(() => "---"),
      ...rows.map((row) => columns.map(([, format]) => format(row))),
    ];
    return rows.length > 0 && `## ${title}\n\n${lines.map((cells) => `| ${cells.join(" | ")} |`).join("\n")}`;
  }
  const reads = cacheReads(report);
  const summary = [
    source && `Server: ${text(source.name)}, ${code(source.address)}`,
    `Began ${new Date(report.startedAtMs).toISOString()}, and lasted ${formatDuration(report.durationMs)}${report.partial ? " (partial)" : ""}`,
    `Method: ${METHOD_LABELS[report.method].toLowerCase()}${report.fileName ? `, ${code(report.fileName)}` : ""}`,
    `${ratioLabel(report)}: ${hasCountedReads(report) ? `${formatRatio(reads)} of ${plural(readsOf(reads), "read")}` : "unknown"}`,
    server && `Server hit ratio, by Redis's counters: ${formatRatio({ ...server, unknown: 0 })}`,
    `Time lost to misses: ${report.method === "scan" ? "unknown" : formatTimeLost(timeLostIn(prefixes))}`,
  ];
  const statements = hasNothingToFix(report) ? [NOTHING_TO_FIX] : doubtsAbout(report);
  const verdict = sizing && describeSizing(sizing);
  const blocks = [
    `<!-- ${REPORT_FORMAT.name} ${REPORT_FORMAT.version} -->`,
    "# Hotset report",
    summary.flatMap((item) => (item ? `- ${item}` : [])).join("\n"),
    explainDifference(report),
    "## Findings",
    ...statements.map(({ title, detail }) => `**${title}.** ${detail}`),
    ...findings.flatMap((finding, at) => describeFinding(finding, at, report)),
    table("By key family", prefixes.filter(isCache), cache ? [...CACHE_COLUMNS, ROLE_COLUMN] : CACHE_COLUMNS),
    table(
      "Not a cache",
      prefixes.filter((row) => !isCache(row)),
      OTHER_COLUMNS,
    ),
    verdict && `## Sizing\n\n${text(verdict.title)}. ${text(verdict.detail)}`,
    notes.length > 0 && `## Left out\n\n${notes.map((note) => `- ${text(note)}`).join("\n")}`,
  ];
  return `${blocks.filter(Boolean).join("\n\n")}\n`;
}
