import { readdirSync } from "node:fs";

/** The routes that have a file of this name under a folder of `app`, such as "/users/[id]". */
export const routesOf = (folder, file) =>
  readdirSync(folder, { recursive: true })
    .map((path) => `/${path.replaceAll("\\", "/")}`)
    .filter((path) => path.endsWith(`/${file}`))
    .map((path) => path.slice(0, -file.length - 1).replace(/\/\(\w+\)/g, "") || "/")
    .sort();
