import { Paperclip } from "lucide-react";
import { useEffect, useState } from "react";
import { readable } from "@/format";
import type { Attachment as File } from "@/gen";

// Any other type, such as SVG, could run a script if it were opened from this origin.
const ENDINGS: Record<string, string> = {
  "image/png": ".png",
  "image/jpeg": ".jpg",
  "image/gif": ".gif",
  "image/webp": ".webp",
  "application/pdf": ".pdf",
};

/** An image is shown, and either kind can be saved. A link is only written out, so that nobody is called. */
export function Attachment({ file: { name, mediaType, content, url } }: { file: File }) {
  const [address, setAddress] = useState<string>();
  const ending = ENDINGS[mediaType];
  useEffect(() => {
    if (!ending) return;
    const made = URL.createObjectURL(new Blob([new Uint8Array(content)], { type: mediaType }));
    setAddress(made);
    return () => URL.revokeObjectURL(made);
  }, [content, mediaType, ending]);
  const shown = readable(name);
  return (
    <figure className="attachment">
      {address && mediaType.startsWith("image/") && <img src={address} alt={shown} />}
      <figcaption>
        <Paperclip aria-hidden />
        {address ? (
          <a href={address} download={shown.replace(/\.\w+$/, "") + ending}>
            {shown}
          </a>
        ) : (
          `${shown} ${readable(url)}`
        )}
      </figcaption>
    </figure>
  );
}
