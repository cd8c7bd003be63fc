import { describe, expect, it } from "vitest";
import { fromBase64 } from "@/lib/bytes";
import { toNotation, withNumericFloats } from "@/lib/decode/fixtures/notation";
import recorded from "@/lib/decode/fixtures/php-values.json";
import { FORMAT_LABELS } from "@/lib/decode/formats";
import { validateJson } from "@/lib/decode/json";
import { decodeValue } from "./decode";

describe("values recorded from PHP and Python", () => {
  it.each(recorded.cases.filter((sample) => !sample.invalid))("$name", (sample) => {
    const decoded = decodeValue(fromBase64(sample.base64), { key: sample.redisKey });
    expect(decoded.reason).toBeUndefined();
    expect(decoded.formats.join("+")).toBe(sample.format);
    expect(toNotation(decoded.value)).toEqual(withNumericFloats(sample.expected));
    if (decoded.kind === "json") expect(validateJson(decoded.text)).toBeNull();
    if (sample.decompressedBase64)
      expect([...decoded.payload]).toEqual([...fromBase64(sample.decompressedBase64)]);
    if (sample.embedded) {
      const found = decoded.embedded.map(({ path, formats, value }) => ({
        path,
        format: formats.join("+"),
        expected: toNotation(value),
      }));
      expect(found).toEqual([sample.embedded]);
    }
  });

  it.each(recorded.cases.filter((sample) => sample.invalid))("$name stays raw, with the reason", (sample) => {
    const data = fromBase64(sample.base64);
    const decoded = decodeValue(data);
    expect(decoded.formats).toEqual([sample.format === "php" ? "text" : "binary"]);
    expect(decoded.payload).toEqual(data);
    expect(decoded.reason).toMatch(new RegExp(`${FORMAT_LABELS[sample.format]}.* at byte \\d+`));
  });
});
