import { X } from "lucide-react";
import type { ReactNode } from "react";
import type { Remedy } from "@/lib/engine/model/refusal";
import type { ImportOptions } from "@/lib/features/files/source/options";
import { Button } from "../ui/button";
import { Checkbox, Field } from "../ui/field";
import { controlName, remedyInWords, withRemedy } from "./choices";

const ENCODINGS = {
  "windows-1252": "Western European (Windows-1252)",
  "windows-1250": "Central European (Windows-1250)",
  "iso-8859-2": "Central European (ISO 8859-2)",
  "windows-1251": "Cyrillic (Windows-1251)",
  "koi8-r": "Cyrillic (KOI8-R)",
  cp866: "Cyrillic (DOS 866)",
  "windows-1253": "Greek (Windows-1253)",
  "windows-1254": "Turkish (Windows-1254)",
  "windows-1255": "Hebrew (Windows-1255)",
  "windows-1256": "Arabic (Windows-1256)",
  "windows-1257": "Baltic (Windows-1257)",
  "windows-1258": "Vietnamese (Windows-1258)",
  "windows-874": "Thai (Windows-874)",
  gb18030: "Simplified Chinese (GBK, GB 18030)",
  big5: "Traditional Chinese (Big5)",
  shift_jis: "Japanese (Shift JIS)",
  "euc-jp": "Japanese (EUC-JP)",
  "euc-kr": "Korean (EUC-KR)",
  cp850: "Western European (DOS 850)",
  macintosh: "Western European (Mac OS Roman)",
};

interface AnswersProps {
  readonly options: ImportOptions;
  /** True if a file is not in Unicode. */
  readonly asksEncoding: boolean;
  readonly onChange: (options: ImportOptions) => void;
}

/** The import options that apply to all files, or to no single column. Each can be undone. */
export function Answers({ options, asksEncoding, onChange }: AnswersProps): ReactNode {
  const given: Remedy[] = [
    ...(["dates", "cross", "across"] as const).flatMap((option) =>
      options[option] ? { option, file: "", value: options[option] } : [],
    ),
    ...(options.split ?? []).map(
      ({ file = "", ...rest }) => ({ option: "split", file, ...rest }) as const,
    ),
  ];
  return (
    <>
      {options.leaveOut !== undefined && (
        <Checkbox
          checked={options.leaveOut}
          onChange={(leaveOut) => onChange({ ...options, leaveOut })}
        >
          <span className="font-medium">
            Leave out what is struck through, or can&apos;t be expressed
          </span>
          <span className="block text-xs text-soft">
            Only where that narrows access. The lines are listed.
          </span>
        </Checkbox>
      )}
      {(asksEncoding || options.encoding) && (
        <div className="max-w-72">
          <Field label="Encoding" hint="Of the files that are not Unicode.">
            {(ids) => (
              <select
                name={controlName({ option: "encoding", file: "" })}
                className="control px-2"
                value={options.encoding ?? ""}
                onChange={({ target }) =>
                  onChange({ ...options, encoding: target.value || undefined })
                }
                {...ids}
              >
                <option value="">Not chosen</option>
                {Object.entries(ENCODINGS).map(([value, label]) => (
                  <option key={value} value={value}>
                    {label}
                  </option>
                ))}
              </select>
            )}
          </Field>
        </div>
      )}
      {given.length > 0 && (
        <div className="flex flex-wrap gap-2">
          {given.map((remedy, i) => (
            <Button
              key={i}
              aria-label={`Take back: ${remedyInWords(remedy)}`}
              onClick={() => onChange(withRemedy(options, { ...remedy, value: undefined }))}
            >
              {remedyInWords(remedy)} <X />
            </Button>
          ))}
        </div>
      )}
    </>
  );
}
