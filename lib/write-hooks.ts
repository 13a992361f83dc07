// All that the features add to a change of the policy, in the order in which it runs.
import { keyNotices, revokeLeaversKeys } from "./applications/write-hooks";
import { endConsoleSignIns } from "./auth/write-hooks";
import { endApplicationSessions } from "./decisions/write-hooks";
import { keepMappedRoles, overruleGroups, relistEnabled } from "./directory/write-hooks";
import { hold, needsFourEyes } from "./proposals/hold";
import { lapseRequests } from "./requests/write-hooks";
import { endReviewDuties } from "./reviews/write-hooks";
import type { WriteHooks } from "./store/hooks";

export const WRITE_HOOKS: WriteHooks = {
  guards: [keepMappedRoles],
  notices: [keyNotices],
  approval: { isRequired: needsFourEyes, propose: hold },
  // What a leaver was trusted with is ended, not merely refused, so that coming back revives nothing.
  afterSave: [
    endConsoleSignIns,
    endApplicationSessions,
    revokeLeaversKeys,
    endReviewDuties,
    lapseRequests,
    relistEnabled,
    overruleGroups,
  ],
};
