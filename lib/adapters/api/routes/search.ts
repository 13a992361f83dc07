import { createHash } from "node:crypto";
import { z } from "zod";
import { route } from "@/lib/adapters/http/route";
import { byCodeUnit } from "@/lib/engine/model/names";
import { refuse } from "@/lib/engine/model/refusal";
import { evaluationSchema, resourceSchema, subjectSchema } from "@/lib/features/decisions/request";
import {
  searchActions,
  searchResources,
  searchSubjects,
  searchUnits,
} from "@/lib/features/decisions/search";
import type { PageRequest, SearchResults } from "@/lib/features/decisions/search";

const MAX_RESULTS = 1000;

const pageSchema = z
  .object({ token: z.string().optional(), limit: z.int().min(0).optional() })
  .nullish();
const nextPageSchema = z.object({
  next_token: z.string().describe("Empty on the last page."),
  count: z.int(),
});
/** The request's fingerprint, its limit, and the last name given. */
const tokenSchema = z.tuple([z.string(), z.int().min(0).max(MAX_RESULTS), z.string().nullable()]);

/** The same for the same request, whatever the order of its keys. */
function fingerprint(request: object): string {
  const sorted = (_key: string, value: unknown): unknown =>
    typeof value === "object" && value && !Array.isArray(value)
      ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => byCodeUnit(a, b)))
      : value;
  return createHash("sha256")
    .update(JSON.stringify(request, sorted))
    .digest("base64url")
    .slice(0, 12);
}

function readToken(token: string): z.infer<typeof tokenSchema> {
  try {
    return tokenSchema.parse(JSON.parse(Buffer.from(token, "base64url").toString()));
  } catch {
    return refuse("invalid", "page.token is not one that this server gave out.");
  }
}

async function paged<Result>(
  request: object,
  page: z.infer<typeof pageSchema>,
  search: (pageRequest: PageRequest) => Promise<SearchResults>,
  toResult: (name: string) => Result,
): Promise<{ page: z.infer<typeof nextPageSchema>; results: Result[] }> {
  const print = fingerprint(request);
  const [firstPrint, firstLimit, after] = page?.token ? readToken(page.token) : [print, 0, null];
  // A first page with limit 0 does not fix the size of later pages, or its token would be useless.
  const limit = Math.min(page?.limit ?? (firstLimit || MAX_RESULTS), MAX_RESULTS);
  if (print !== firstPrint || (firstLimit > 0 && limit !== firstLimit))
    refuse("invalid", "A request with page.token must otherwise be the same as the first.");
  const { names, hasMore } = await search({ after, limit });
  const next = [print, limit, names.at(-1) ?? after];
  const next_token = hasMore ? Buffer.from(JSON.stringify(next)).toString("base64url") : "";
  return { page: { next_token, count: names.length }, results: names.map(toResult) };
}

export const SEARCH_ROUTES = [
  route({
    method: "POST",
    path: "/access/v1/search/subject",
    name: "searchSubjects",
    summary: "Who may do this?",
    needs: ["rolebook:ask-decisions"],
    input: evaluationSchema.extend({
      subject: subjectSchema.pick({ type: true }),
      page: pageSchema,
    }),
    output: z.object({ page: nextPageSchema, results: z.array(subjectSchema) }),
    handle: (caller, { page, ...request }) =>
      paged(
        request,
        page,
        (pageRequest) => searchSubjects(caller, request, pageRequest),
        (id) => ({ type: request.subject.type, id }),
      ),
  }),
  route({
    method: "POST",
    path: "/access/v1/search/resource",
    name: "searchResources",
    summary:
      "On which records may this user do this? Only records that a transaction binds by id are searched.",
    needs: ["rolebook:ask-decisions"],
    input: evaluationSchema.extend({
      resource: resourceSchema.omit({ id: true }),
      page: pageSchema,
    }),
    output: z.object({
      page: nextPageSchema,
      results: z.array(resourceSchema.pick({ type: true, id: true })),
    }),
    handle: (caller, { page, ...request }) =>
      paged(
        request,
        page,
        (pageRequest) => searchResources(caller, request, pageRequest),
        (id) => ({ type: request.resource.type, id }),
      ),
  }),
  route({
    method: "POST",
    path: "/access/v1/search/action",
    name: "searchActions",
    summary: "What may this user do to this resource, in all of the action's modes?",
    needs: ["rolebook:ask-decisions"],
    input: evaluationSchema.omit({ action: true }).extend({ page: pageSchema }),
    output: z.object({ page: nextPageSchema, results: z.array(z.object({ name: z.string() })) }),
    handle: (caller, { page, ...request }) =>
      paged(
        request,
        page,
        (pageRequest) => searchActions(caller, request, pageRequest),
        (name) => ({ name }),
      ),
  }),
  route({
    method: "POST",
    path: "/api/v1/allowed-units",
    name: "listAllowedUnits",
    summary:
      "At which units may this user do this? An application filters its lists with the answer.",
    needs: ["rolebook:ask-decisions"],
    input: evaluationSchema,
    output: z.object({
      everywhere: z.boolean().describe("Whether it is allowed with no unit named."),
      units: z
        .array(z.string())
        .describe("Otherwise, every unit at which it is allowed. Empty if `everywhere` is true."),
    }),
    handle: searchUnits,
  }),
];
