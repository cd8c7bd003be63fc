import { createElement } from "react";
import { renderToStaticMarkup } from "react-dom/server";
import { expect, test } from "vitest";
import type { Finding } from "@/lib/schemas/traffic";
import { Severity } from "./subject";

test.each([
  ["high", "High", true],
  ["medium", "Medium", false],
  ["low", "Note", false],
])("the badge of a %s finding says %s, and has the colour of danger: %s", (severity, label, isDanger) => {
  const html = renderToStaticMarkup(createElement(Severity, { finding: { severity } as Finding }));
  expect(html).toContain(`>${label}<`);
  expect(html.includes("danger")).toBe(isDanger);
});
