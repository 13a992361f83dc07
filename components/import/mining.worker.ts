// In the browser, so that mining never holds up a decision, and cancelling is ending this worker.
import { mineRoles } from "@/lib/features/mining/algorithm/mine";
import type { AccessPairs } from "@/lib/features/mining/proposal";

self.onmessage = ({ data }: MessageEvent<AccessPairs["held"]>): void => {
  self.postMessage(mineRoles(data, (done) => self.postMessage(done)));
};
