import { MonitorPage } from "@/components/monitor/monitor-page";

export const metadata = { title: "Monitor" };

export default function Page() {
  return <MonitorPage />;
}
