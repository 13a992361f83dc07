import { AUDITOR, UNIT_ADMINISTRATOR } from "@/lib/engine/model/built-ins";

/** The sample people who get a password. */
export const SAMPLE_ACCOUNTS = [
  {
    name: "sample.auditor",
    displayName: "Sample Auditor",
    title: "Internal auditor",
    department: "Audit",
    manager: "judith.sterling",
    roles: [AUDITOR, "Internal auditor"],
    tries: "Reads the reports and the audit log, and runs access reviews",
  },
  {
    name: "sample.doctor",
    displayName: "Sample Doctor",
    title: "Physician",
    department: "Medicine",
    manager: "helena.voss",
    roles: ["Doctor"],
    tries: "Chooses between Doctor and its juniors, and has interns to review",
  },
  {
    name: "sample.clerk",
    displayName: "Sample Clerk",
    title: "Senior clerk",
    department: "Finance",
    manager: "bob.castellano",
    roles: ["Accounts clerk", "Teller", "Accounting supervisor"],
    tries: "Has two roles that can't be active together",
  },
  {
    name: "sample.manager",
    displayName: "Sample Manager",
    title: "Ward manager",
    department: "Nursing",
    manager: "grace.mwangi",
    roles: [[UNIT_ADMINISTRATOR, "Cardiology ward"]],
    tries: "Administers the cardiology ward, and sees no other",
  },
] as const;

/** The service account that the sample's decisions are logged under. It has no key. */
export const SAMPLE_APPLICATION = "sample.records";
