import type { Config } from "tailwindcss";

/** Each is a variable of app/globals.css, with a light and a dark value. */
const COLOURS = [
  "canvas",
  "surface",
  "hover",
  "line",
  "line-strong",
  "ink",
  "muted",
  "accent",
  "on-accent",
  "hit",
  "miss",
  "good",
  "warn",
  "danger",
];

export default {
  theme: {
    extend: {
      colors: Object.fromEntries(COLOURS.map((name) => [name, `var(--${name})`])),
      fontFamily: {
        sans: ["Inter Variable", "system-ui", "sans-serif"],
        mono: ["JetBrains Mono Variable", "ui-monospace", "monospace"],
      },
      fontSize: { xs: ["12px", "16px"], sm: ["13px", "20px"], base: ["14px", "20px"] },
    },
  },
} satisfies Config;
