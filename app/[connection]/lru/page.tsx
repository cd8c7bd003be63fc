import { LruPage } from "@/components/lru/lru-page";

export const metadata = { title: "LRU" };

export default function Page() {
  return <LruPage />;
}
