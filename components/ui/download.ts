/** Saves data that the page already holds. What is large is streamed from a route instead. */
export function downloadFile(name: string, parts: BlobPart[]): void {
  const href = URL.createObjectURL(new Blob(parts, { type: "application/octet-stream" }));
  Object.assign(document.createElement("a"), { href, download: name }).click();
  // The browser reads the data after the click has returned.
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
