import { ChevronDown } from "lucide-react";
import { type ReactNode, useId, useRef } from "react";
import { Button, type ButtonProps } from "./Button";

const GAP = 4;

interface MenuProps extends Omit<ButtonProps, "children"> {
  label: string;
  items: { label: ReactNode; onSelect(): void }[];
}

/** A button that drops a list of choices. */
export function Menu({ label, items, ...button }: MenuProps) {
  const id = useId();
  const list = useRef<HTMLDivElement>(null);
  function place(opener: HTMLElement) {
    const { left, right, bottom } = opener.getBoundingClientRect();
    const isOnLeft = left < innerWidth / 2;
    Object.assign(list.current?.style ?? {}, {
      top: `${bottom + scrollY + GAP}px`,
      left: isOnLeft ? `${left}px` : "auto",
      right: isOnLeft ? "auto" : `${document.documentElement.clientWidth - right}px`,
    });
  }
  return (
    <>
      <Button {...button} popoverTarget={id} onClick={(event) => place(event.currentTarget)}>
        {label} <ChevronDown aria-hidden />
      </Button>
      <div ref={list} id={id} popover="auto" className="menu">
        {items.map((item, place) => (
          <button
            key={place}
            type="button"
            popoverTarget={id}
            popoverTargetAction="hide"
            onClick={item.onSelect}
          >
            {item.label}
          </button>
        ))}
      </div>
    </>
  );
}
