import { InsightsPage } from "@/components/insights/insights-page";

export const metadata = { title: "Insights" };

export default function Page() {
  return <InsightsPage />;
}
