import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { packageRoot } from "@/lib/base/package-root";

export const peer = createRequire(join(packageRoot(), "bench/peers/package.json"));

export function quantile(values, share) {
  return Float64Array.from(values).sort()[
    Math.min(values.length - 1, Math.floor(values.length * share))
  ];
}

export const median = (values) => quantile(values, 0.5);

export async function timed(work) {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

/** `before` is not timed. */
export async function medianOf(rounds, work, before = undefined) {
  const times = [];
  for (let round = 0; round < rounds; round++) {
    await before?.(round);
    times.push(await timed(() => work(round)));
  }
  return median(times);
}

/** In millions of bytes. `VmHWM` is the most that the process has ever held. */
export function memoryOf(pid, field = "VmRSS") {
  return (
    (Number(
      new RegExp(`${field}:\\s+(\\d+)`).exec(readFileSync(`/proc/${pid}/status`, "utf8"))[1],
    ) *
      1024) /
    1e6
  );
}

export function memoryOfChildren(pid) {
  const children = readFileSync(`/proc/${pid}/task/${pid}/children`, "utf8")
    .split(" ")
    .filter(Boolean);
  return children.flatMap((child) => {
    try {
      return memoryOf(child, "VmHWM");
    } catch {
      // The child process has just ended.
      return [];
    }
  });
}
