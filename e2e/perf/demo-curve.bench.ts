import { setTimeout as sleep } from "node:timers/promises";
import { describeSizing } from "@/lib/lru/sizing-words";
import type { Report } from "@/lib/schemas/traffic";
import { test } from "../support/fixtures";
import { report } from "./measure";

test("the demo's verdict on memory, as it starts and after its fix", async ({ startHotset }) => {
  const runs = [true, false].map(async (monitor) => {
    const { api } = await startHotset(["--demo"]);
    const verdicts: boolean[] = [];
    for (const isFixed of [false, false, true]) {
      if (isFixed) await api.call("demo.fix", { faults: ["low-memory"] });
      const { job } = await api.call<{ job: string }>("traffic.record", { monitor });
      await sleep(30_000);
      const sizing = (await api.jobEnd<Report>(job)).result?.sizing;
      const answer = sizing ? `${sizing.verdict}. ${describeSizing(sizing).detail}` : "no curve";
      console.log(
        `  ${monitor ? "With" : "Without"} MONITOR, ${isFixed ? "fixed" : "low memory"}: ${answer}`,
      );
      verdicts.push(sizing?.verdict === (isFixed ? "not-the-limit" : "more-helps"));
    }
    return verdicts;
  });
  const verdicts = (await Promise.all(runs)).flat();
  report("Right verdicts", verdicts.filter(Boolean).length, `of ${verdicts.length}`, {
    atLeast: verdicts.length,
  });
});
