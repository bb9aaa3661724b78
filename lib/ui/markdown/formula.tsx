import { memo, type ReactNode, useCallback, useMemo } from "react";
import { lazyModule } from "./lazy.js";

const useTypesetter = lazyModule(() => import("./typeset.js"));

interface FormulaProps {
  /** What is shown if the formula cannot be typeset. */
  source: string;
  /** Missing while the formula is being written: then nothing is shown, and the typesetter has time to load. */
  tex?: string;
  isDisplay?: boolean;
}

export const Formula = memo(function Formula({ source, tex, isDisplay = false }: FormulaProps): ReactNode {
  const typesetter = useTypesetter(true);
  const mathml = useMemo(() => tex && typesetter?.typeset(tex, isDisplay), [typesetter, tex, isDisplay]);
  const attach = useCallback(
    (element: HTMLElement | null): void => {
      if (mathml) element?.replaceChildren(mathml);
    },
    [mathml],
  );
  if (tex === undefined) return null;
  const className = isDisplay ? "ta-maths ta-display" : "ta-maths";
  return mathml ? (
    <span key="typeset" className={className} dir="ltr" tabIndex={isDisplay ? 0 : undefined} ref={attach} />
  ) : (
    <span key="source" className={`${className} ta-tex`} dir="ltr">
      {source}
    </span>
  );
});
