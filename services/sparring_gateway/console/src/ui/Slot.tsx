import { createContext, Suspense, useContext } from "react";
import type { Filling, Screen, SlotProps } from "@/screen";
import { Loading } from "./States";

export const ScreensContext = createContext<Screen[]>([]);

/** Shows what the screens have put in a slot. */
export function Slot<Name extends keyof SlotProps>({ name, props }: { name: Name; props: SlotProps[Name] }) {
  const kinds = (props as Partial<SlotProps["runPanels"]>).run?.testKinds ?? [];
  return useContext(ScreensContext)
    .flatMap((screen): Filling<SlotProps[Name]>[] => screen.slots?.[name] ?? [])
    .map(({ component: Component, kind }, place) =>
      !kind || kinds.includes(kind) ? (
        <Suspense key={place} fallback={<Loading />}>
          <Component {...props} />
        </Suspense>
      ) : null,
    );
}
