import "server-only";
import { z } from "zod";
import { logFailure } from "@/lib/base/log";
import { isRefusal } from "@/lib/engine/model/refusal";
import type { Problem } from "@/lib/engine/model/refusal";
import type { SourceFile } from "@/lib/features/files/source/source-file";
import { MAX_PROBLEMS } from "@/lib/features/views/change-preview";
import { truncate } from "@/lib/features/views/refs";
import type { Result } from "./result";

function problemsIn(error: unknown): readonly Problem[] {
  if (isRefusal(error)) return error.problems;
  if (error instanceof z.ZodError)
    return [
      {
        code: "invalid",
        message: `The request is malformed. ${z.prettifyError({ issues: error.issues.slice(0, MAX_PROBLEMS) })}`,
      },
    ];
  logFailure("An action failed", error);
  return [
    {
      code: "invalid",
      message: "Rolebook failed, and the cause is in its log. Reload to see whether this was done.",
    },
  ];
}

export function refusedFor(problems: readonly Problem[]): Result<never> {
  return { ok: false, problems: truncate(problems, MAX_PROBLEMS) };
}

/** Runs a server action's work, and returns a refusal as a value instead of throwing it. */
export async function runAction<Value>(work: () => Promise<Value>): Promise<Result<Value>> {
  try {
    return { ok: true, value: await work() };
  } catch (error) {
    return refusedFor(problemsIn(error));
  }
}

export function uploadedFiles(form: FormData): Promise<SourceFile[]> {
  const files = z.array(z.instanceof(File)).parse(form.getAll("files"));
  return Promise.all(
    files.map(async (file) => ({
      name: file.name,
      bytes: new Uint8Array(await file.arrayBuffer()),
    })),
  );
}
