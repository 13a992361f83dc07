import { AUDITOR } from "@/lib/engine/model/built-ins";

/** The sample people who get a password. */
export const SAMPLE_ACCOUNTS = [
  {
    name: "sample.auditor",
    displayName: "Sample Auditor",
    roles: [AUDITOR, "Internal auditor"],
    tries: "Reads the reports and the trail, and runs access reviews",
  },
  {
    name: "sample.doctor",
    displayName: "Sample Doctor",
    roles: ["Doctor"],
    tries: "Chooses between Doctor and its juniors, and has interns to review",
  },
  {
    name: "sample.clerk",
    displayName: "Sample Clerk",
    roles: ["Accounts clerk", "Teller", "Accounting supervisor"],
    tries: "Has two roles that can't be active together",
  },
] as const;

/** The service account that the sample's decisions are logged under. It has no key. */
export const SAMPLE_APPLICATION = "sample.records";
