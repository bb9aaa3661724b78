export function download(name: string, content: string | Uint8Array): void {
  const link = document.createElement("a");
  // No type of its own, so that no browser opens a model's HTML as a page of this origin.
  link.href = URL.createObjectURL(new Blob([content as BlobPart], { type: "application/octet-stream" }));
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
