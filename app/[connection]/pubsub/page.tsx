import { PubsubPage } from "@/components/pubsub/pubsub-page";

export const metadata = { title: "Pub/Sub" };

export default function Page() {
  return <PubsubPage />;
}
