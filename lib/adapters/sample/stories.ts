// The paper's examples, played by the sample's people.
import type { Story, StoryStep } from "@/lib/engine/decisions/story";

type More = Omit<StoryStep, "user" | "performs" | "expect">;
const may = (user: string, performs: string, more?: More): StoryStep => ({
  user,
  performs,
  ...more,
  expect: "allow",
});
const mayNot = (user: string, performs: string, more?: More): StoryStep => ({
  user,
  performs,
  ...more,
  expect: "deny",
});

const PAYMENT = { record: "Payment:17" };
const FILE = { object: "Prescription file" };

export const SAMPLE_STORIES: readonly Story[] = [
  {
    name: "Nobody authorizes their own payment",
    steps: [
      may("ann.whitfield", "Initiate payment", { activates: ["Accounts clerk"], ...PAYMENT }),
      { user: "ann.whitfield", activates: ["Accounting supervisor"], expect: "allow" },
      mayNot("ann.whitfield", "Authorize payment", PAYMENT),
      may("bob.castellano", "Authorize payment", {
        activates: ["Accounting supervisor"],
        ...PAYMENT,
      }),
    ],
  },
  {
    name: "Doctor, intern and healer",
    steps: [
      may("rafael.duarte", "Record treatment", { activates: ["Doctor"] }),
      may("rafael.duarte", "Prescribe medication"),
      may("noah.feldman", "Enter diagnosis"),
      mayNot("noah.feldman", "Prescribe medication"),
      mayNot("marta.kowal", "Enter diagnosis"),
    ],
  },
  {
    name: "A pharmacist dispenses, and only reads prescriptions",
    steps: [
      may("arjun.mehta", "Dispense medication"),
      mayNot("arjun.mehta", "Prescribe medication"),
      may("arjun.mehta", "Open prescription", { ...FILE, mode: "read" }),
      mayNot("arjun.mehta", "Open prescription", { ...FILE, mode: "write" }),
      may("rafael.duarte", "Open prescription", { ...FILE, mode: "write" }),
    ],
  },
  {
    name: "A teller deposits, and a supervisor corrects",
    steps: [
      may("theo.janssen", "Take deposit"),
      mayNot("theo.janssen", "Correct deposit"),
      may("irene.papadakis", "Correct deposit", { activates: ["Accounting supervisor"] }),
      { user: "irene.papadakis", activates: ["Accounting supervisor", "Teller"], expect: "deny" },
    ],
  },
  {
    name: "A trainee supervisor has part of the role",
    steps: [
      may("tess.moreau", "Correct deposit", { activates: ["Accounting supervisor"] }),
      mayNot("tess.moreau", "Authorize payment", PAYMENT),
    ],
  },
  {
    name: "A nurse works on her own ward",
    steps: [
      may("aoife.byrne", "Administer medication", { unit: "Cardiology ward" }),
      may("aoife.byrne", "Administer medication", { unit: "Coronary care" }),
      mayNot("aoife.byrne", "Administer medication", { unit: "Maternity ward" }),
      mayNot("aoife.byrne", "Administer medication"),
      may("rafael.duarte", "Prescribe medication", { unit: "Maternity ward" }),
    ],
  },
];
