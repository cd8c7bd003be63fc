import { expect, it } from "vitest";
import { join } from "./fixtures/encoders";
import { minifyJson } from "./json";
import { parsePhp } from "./php";
import { renderValue } from "./render";
import { intValue, type Value } from "./value";

it.each([
  ["i:-9223372036854775808;", "-9223372036854775808"],
  ["a:3:{i:0;d:1;i:1;d:1.0E+25;i:2;d:-INF;}", '[1.0,1.0E+25,{"$float":"-INF"}]'],
  ['a:2:{i:5;N;s:2:"07";b:1;}', '{"5":null,"07":true}'],
  ['E:8:"Size:Big";', '{"$enum":"Size::Big"}'],
  ['C:1:"A":2:{v1}', '{"$class":"A","$data":"v1"}'],
  [
    'O:1:"A":3:{s:1:"a";i:1;s:4:"\0*\0b";i:2;s:4:"\0B\0c";r:1;}',
    '{"$class":"A","a":1,"b:protected":2,"c:B:private":{"$ref":[]}}',
  ],
])("shows %j", (serialized, shown) => {
  expect(minifyJson(renderValue(parsePhp(join(serialized))))).toBe(shown);
});

it("shows pairs where names would make keys look alike, or cannot carry them", () => {
  const show = (key: Value) =>
    minifyJson(
      renderValue({
        type: "map",
        entries: [
          [intValue(1), true],
          [key, false],
        ],
      }),
    );
  expect(show("1")).toBe('{"$map":[[1,true],["1",false]]}');
  expect(show({ type: "bytes", data: join("a", 0xff) })).toBe(
    '{"$map":[[1,true],[{"$bytes":"a\\\\xff"},false]]}',
  );
});
