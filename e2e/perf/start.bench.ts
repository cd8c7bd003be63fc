import { setTimeout as sleep } from "node:timers/promises";
import { expect } from "@playwright/test";
import { test } from "@/e2e/support/fixtures";
import { median, memoryMb, report, timeMs } from "./measure";

const RUNS = 5;
const IDLE_MS = 30_000;

for (const withDemo of [false, true]) {
  const what = withDemo ? "the demo" : "one server";

  test(`start to first page, on ${what}`, async ({ startRedis, startHotset }) => {
    const args = withDemo ? [] : [(await startRedis()).url];
    const times: number[] = [];
    for (let run = 0; run < RUNS; run++) {
      let stop = async () => {};
      const firstPage = async () => {
        const hotset = await startHotset(args);
        expect(await (await fetch(hotset.pageUrl())).text()).toContain("Overview · Hotset");
        stop = () => hotset.stop();
      };
      times.push(await timeMs(firstPage));
      await stop();
    }
    report(`Start to first page, ${what} (median of ${RUNS})`, median(times), "ms", { atMost: 2000 });
  });

  test(`idle memory, on ${what}`, async ({ startRedis, startHotset, page }) => {
    const hotset = await startHotset(withDemo ? [] : [(await startRedis()).url]);
    await page.goto(hotset.pageUrl());
    await expect(page.getByRole("region", { name: "Hits and misses" })).toBeVisible();
    await sleep(IDLE_MS);
    report(`Memory after ${IDLE_MS / 1000} s with the overview open, ${what}`, memoryMb(hotset.pid), "MB", {
      atMost: 150,
    });
  });
}
