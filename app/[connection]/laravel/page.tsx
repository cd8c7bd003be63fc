import { LaravelPage } from "@/components/laravel/laravel-page";

export const metadata = { title: "Laravel" };

export default function Page() {
  return <LaravelPage />;
}
