/** Files and folders that are dropped or chosen. Each file is named by its path. */

/** A repository holds much else. */
const SCHEMA_FILE = /\.(proto|binpb|desc|protoset)$/i;

export function onFiles(area: HTMLElement, receive: (files: File[]) => void): void {
  for (const input of area.querySelectorAll<HTMLInputElement>("[type=file]")) {
    input.addEventListener("change", () => {
      const files = [...(input.files ?? [])];
      // So that the same file can be chosen again.
      input.value = "";
      if (!input.webkitdirectory) receive(files);
      else
        receive(
          files
            .filter(({ name }) => SCHEMA_FILE.test(name))
            .map((file) => new File([file], file.webkitRelativePath)),
        );
    });
  }
  for (const type of ["dragover", "dragleave", "drop"] as const) {
    area.addEventListener(type, async (event) => {
      if (!event.dataTransfer?.types.includes("Files")) return;
      event.preventDefault();
      area.classList.toggle("dropping", type === "dragover");
      if (type !== "drop") return;
      // A repository takes a while to walk through.
      area.ariaBusy = "true";
      const files = await Promise.all([...event.dataTransfer.items].map(filesOfItem)).finally(() => {
        area.ariaBusy = "false";
      });
      receive(files.flat());
    });
  }
}

async function filesOfItem(item: DataTransferItem): Promise<File[]> {
  const entry = item.webkitGetAsEntry();
  return entry?.isDirectory ? filesIn(entry as FileSystemDirectoryEntry) : [item.getAsFile() ?? []].flat();
}

async function filesIn(folder: FileSystemDirectoryEntry): Promise<File[]> {
  const files: File[] = [];
  const reader = folder.createReader();
  const nextEntries = (): Promise<FileSystemEntry[]> =>
    new Promise((resolve, reject) => reader.readEntries(resolve, reject));
  for (let entries = await nextEntries(); entries.length > 0; entries = await nextEntries()) {
    for (const entry of entries.filter(({ name }) => !name.startsWith("."))) {
      if (entry.isDirectory) files.push(...(await filesIn(entry as FileSystemDirectoryEntry)));
      else if (SCHEMA_FILE.test(entry.name)) files.push(await fileOf(entry as FileSystemFileEntry));
    }
  }
  return files;
}

async function fileOf(entry: FileSystemFileEntry): Promise<File> {
  const file = await new Promise<File>((resolve, reject) => entry.file(resolve, reject));
  return new File([file], entry.fullPath.slice(1));
}
