"use client";

import { json } from "@codemirror/lang-json";
import { HighlightStyle, StreamLanguage, syntaxHighlighting } from "@codemirror/language";
import { lua } from "@codemirror/legacy-modes/mode/lua";
import { tags } from "@lezer/highlight";
import CodeMirror, {
  EditorState,
  EditorView,
  highlightSpecialChars,
  keymap,
  Prec,
} from "@uiw/react-codemirror";
import { useMemo } from "react";
import { escapeBytes, fromBytes } from "@/lib/bytes";

export interface CodeProps {
  label: string;
  value: string;
  /** Hex is laid out in columns, so its lines do not wrap. */
  language?: "text" | "json" | "lua" | "hex";
  autoFocus?: boolean;
  onChange?: (value: string) => void;
}

const tint = (colour: string, percent: number) =>
  `color-mix(in srgb, var(${colour}) ${percent}%, transparent)`;

const COMMON = [
  // By default every CR and CRLF would come back as LF.
  EditorState.lineSeparator.of("\n"),
  // Left to the form around the editor, which submits on it.
  Prec.highest(keymap.of([{ key: "Mod-Enter", run: () => true }])),
  // Few fonts have pictures for control characters, so they are spelled as elsewhere on the page.
  highlightSpecialChars({
    render: (code) =>
      Object.assign(document.createElement("span"), {
        className: "cm-specialChar",
        textContent: escapeBytes(fromBytes(String.fromCodePoint(code))),
      }),
  }),
  syntaxHighlighting(
    HighlightStyle.define([
      { tag: tags.propertyName, color: "var(--hue-1)" },
      { tag: tags.string, color: "var(--hue-3)" },
      { tag: tags.number, color: "var(--hue-4)" },
      { tag: [tags.bool, tags.null, tags.keyword], color: "var(--hue-2)" },
      { tag: tags.comment, color: "var(--muted)" },
    ]),
  ),
  EditorView.theme({
    "&.cm-focused": { outline: "none" },
    ".cm-scroller": { fontFamily: "inherit", lineHeight: "inherit" },
    ".cm-content": { caretColor: "var(--ink)" },
    "&.cm-editor .cm-gutters": { background: "var(--surface)", color: "var(--muted)", border: "none" },
    ".cm-lineNumbers .cm-gutterElement": { minWidth: "28px" },
    "&.cm-editor .cm-specialChar": { color: "var(--warn)" },
    ".cm-foldPlaceholder": { background: "var(--hover)", color: "var(--muted)", border: "none" },
    "&.cm-editor .cm-panels": {
      background: "var(--canvas)",
      color: "var(--ink)",
      borderColor: "var(--line)",
    },
    "&.cm-editor .cm-textfield, &.cm-editor .cm-button": {
      background: "var(--surface)",
      border: "1px solid var(--line-strong)",
      borderRadius: "4px",
      fontSize: "inherit",
    },
    "&.cm-editor .cm-searchMatch": { background: tint("--miss", 30) },
  }),
];

// Nothing may type on the user's behalf.
const SETUP = {
  autocompletion: false,
  highlightSpecialChars: false,
  closeBrackets: false,
  indentOnInput: false,
  drawSelection: false,
  allowMultipleSelections: false,
  highlightActiveLine: false,
  highlightActiveLineGutter: false,
  highlightSelectionMatches: false,
};
const HEX_SETUP = { ...SETUP, lineNumbers: false, foldGutter: false };

export function Code({ label, value, language = "text", autoFocus, onChange }: CodeProps) {
  const extensions = useMemo(
    () => [
      COMMON,
      EditorView.contentAttributes.of({ "aria-label": label, tabindex: "0" }),
      language === "json" ? json() : [],
      language === "lua" ? StreamLanguage.define(lua) : [],
      language === "hex" ? [] : EditorView.lineWrapping,
    ],
    [label, language],
  );
  return (
    <CodeMirror
      className="h-full"
      height="100%"
      theme="none"
      value={value}
      readOnly={!onChange}
      autoFocus={autoFocus}
      indentWithTab={false}
      basicSetup={language === "hex" ? HEX_SETUP : SETUP}
      extensions={extensions}
      onChange={onChange}
    />
  );
}
