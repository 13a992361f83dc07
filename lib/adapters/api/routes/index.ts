import type { Route } from "@/lib/adapters/http/route";
import { CHANGE_ROUTES } from "./changes";
import { DECISION_ROUTES } from "./decisions";
import { EVENT_ROUTES } from "./events";
import { REVIEW_ROUTES } from "./review";
import { SEARCH_ROUTES } from "./search";
import { SESSION_ROUTES } from "./sessions";

export const ROUTES: readonly Route[] = [
  ...DECISION_ROUTES,
  ...SEARCH_ROUTES,
  ...SESSION_ROUTES,
  ...CHANGE_ROUTES,
  ...REVIEW_ROUTES,
  ...EVENT_ROUTES,
];
