import { BenchmarksPage } from "@/components/bench/benchmarks-page";

export const metadata = { title: "Benchmarks" };

export default function Page() {
  return <BenchmarksPage />;
}
