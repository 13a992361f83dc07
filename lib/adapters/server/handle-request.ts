import type { IncomingMessage, RequestListener, ServerResponse } from "node:http";
import { apiHandler, isApiPath } from "@/lib/adapters/api/handler";
import { failureOf } from "@/lib/adapters/http/errors";
import { authorizeKey, keyOf, sendFailure, sendJson, splitUrl } from "@/lib/adapters/http/http";
import { SCIM_PATH, scimHandler } from "@/lib/adapters/scim/handler";
import { logger } from "@/lib/base/log";
import type { Settings } from "@/lib/base/settings";
import type { DecisionLog } from "@/lib/features/decisions/log";
import type { Store } from "@/lib/store/store";
import { withBrowserGuards } from "./browser-guards";
import { withBodyLimits } from "./console-bodies";
import type { Metrics, Surface } from "./metrics";

function surfaceOf(path: string): Surface {
  if (isApiPath(path)) return path.startsWith("/access/") ? "decisions" : "api";
  if (path.startsWith(`${SCIM_PATH}/`)) return "scim";
  return path === "/health" || path === "/metrics" ? "monitoring" : "console";
}

/**
 * Handles the API, SCIM and monitoring directly, and passes the rest to the console. Through Next,
 * a decision would take about twenty times as long.
 */
export function requestHandler(
  store: Store,
  log: DecisionLog,
  metrics: Metrics,
  settings: Settings,
  toConsole: RequestListener,
): RequestListener {
  async function monitor(request: IncomingMessage, response: ServerResponse): Promise<void> {
    if (splitUrl(request)[0] === "/health") {
      const isReady = await store.current().then(Boolean, () => false);
      return sendJson(response, isReady ? 200 : 503, {
        status: isReady ? "ready" : "The database can't be reached.",
      });
    }
    try {
      authorizeKey(store, log, keyOf(request), ["rolebook:read-metrics"], await store.current());
      const text = await metrics.registry.metrics();
      response
        .writeHead(200, {
          "content-type": metrics.registry.contentType,
          "cache-control": "no-store",
        })
        .end(text);
    } catch (thrown) {
      const { status, error } = failureOf(thrown);
      sendFailure(response, status, { error });
    }
  }

  const toApi = apiHandler(store, log, settings);
  const handlers: Record<Surface, RequestListener> = {
    decisions: toApi,
    api: toApi,
    scim: scimHandler(store, log, settings),
    console: withBrowserGuards(settings, withBodyLimits(store, toConsole)),
    monitoring: (request, response) => void monitor(request, response),
  };
  return (request, response) => {
    const surface = surfaceOf(splitUrl(request)[0]);
    const start = performance.now();
    response.on("finish", () => {
      const status = response.statusCode;
      const ms = performance.now() - start;
      metrics.noteRequest(surface, status, ms / 1000);
      if (logger.isLevelEnabled("debug"))
        logger.debug(
          {
            surface,
            method: request.method,
            status,
            ms: Math.round(ms),
            id: request.headers["x-request-id"],
          },
          "Answered",
        );
    });
    handlers[surface](request, response);
  };
}
