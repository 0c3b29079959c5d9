import { fromJson, type JsonObject } from "@bufbuild/protobuf";
import { base64Encode } from "@bufbuild/protobuf/wire";
import { type ChangeEvent, useMemo, useState } from "react";
import { AttachmentSchema } from "@/gen";
import { CountField, Notice, TextField } from "@/ui";
import { Attachment } from "@/ui/Attachment";
import { ItemButtons } from "../kit/groups";
import { useField } from "../kit/inputs";

const TYPES = ["image/png", "image/jpeg", "image/gif", "image/webp", "application/pdf"];
const LARGEST_MIB = 5;

function faultOf({ name, size, type }: File) {
  if (!TYPES.includes(type)) return `${name} is not a PNG, JPEG, GIF, WebP or PDF file.`;
  return size > LARGEST_MIB * 2 ** 20 ? `${name} is larger than ${LARGEST_MIB} MiB.` : "";
}

function Attached({ place }: { place: number }) {
  const { name, value = {}, set } = useField<JsonObject>(`attachments[${place}]`);
  const file = useMemo(() => fromJson(AttachmentSchema, value), [value]);
  return (
    <div className="stack tight grow">
      <Attachment file={file} />
      <CountField
        name={name}
        label="With the user’s message number"
        defaultValue={file.messageIndex + 1}
        onChange={({ target }) =>
          target.validity.valid && set({ ...value, message_index: Math.max(Number(target.value) - 1, 0) })
        }
      />
    </div>
  );
}

/** Within a `Case`. */
export function Attachments() {
  const { value: items = [], set } = useField<JsonObject[]>("attachments");
  const [refused, setRefused] = useState<string[]>([]);
  async function attach({ target }: ChangeEvent<HTMLInputElement>) {
    const files = [...(target.files ?? [])];
    target.value = "";
    setRefused(files.map(faultOf).filter(Boolean));
    const read = async (file: File) => ({
      name: file.name,
      media_type: file.type,
      content: base64Encode(new Uint8Array(await file.arrayBuffer())),
    });
    const added = await Promise.all(files.filter((it) => !faultOf(it)).map(read));
    if (added.length) set([...items, ...added]);
  }
  return (
    <>
      {items.map((item, place) => (
        <fieldset
          key={`${place} ${item.name} ${items.length}`}
          className="catalogue-item"
          aria-label={`Attachment ${place + 1}`}
        >
          <Attached place={place} />
          <ItemButtons name={`attachment ${place + 1}`} {...{ items, place, set }} />
        </fieldset>
      ))}
      <TextField
        name="new attachments"
        label="Attach files"
        type="file"
        multiple
        accept={TYPES.join()}
        hint="Images or PDFs that the user sends."
        onChange={attach}
      />
      {refused.length > 0 && (
        <Notice tone="bad" role="alert">
          {refused.join(" ")}
        </Notice>
      )}
    </>
  );
}
