import { toast } from "sonner";

export async function copyText(text: string, what = "Copied"): Promise<void> {
  try {
    await navigator.clipboard.writeText(text);
    toast.success(what);
  } catch {
    toast.error("The browser refused to copy. It allows that only on HTTPS or localhost.");
  }
}
