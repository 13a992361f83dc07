// Mining runs in a web worker, so that it never blocks decisions on the server. Cancelling
// terminates the worker.
import { mineRoles } from "@/lib/features/mining/algorithm/mine";
import type { AccessPairs } from "@/lib/features/mining/proposal";

self.onmessage = ({ data }: MessageEvent<AccessPairs["held"]>): void => {
  self.postMessage(mineRoles(data, (done) => self.postMessage(done)));
};
