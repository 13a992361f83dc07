"use client";

import { Download, IdCard, KeyRound, LogOut } from "lucide-react";
import type { LucideIcon } from "lucide-react";
import { useState } from "react";
import type { ReactNode } from "react";
import { toast } from "sonner";
import { problemsOf } from "@/lib/adapters/console/result";
import { labelOf } from "@/lib/engine/model/built-ins";
import type { BuiltInTransaction } from "@/lib/engine/model/built-ins";
import type { Id } from "@/lib/engine/model/types";
import { useMay, useViewer } from "../context/viewer";
import type { PaletteCommand } from "../palette/options";
import { Palette } from "../palette/palette";
import { PaletteButton } from "../palette/palette-button";
import { Modal } from "../ui/dialog";
import { signOutAndRedirect } from "./account-menu";
import { sectionsFor } from "./sections";
import { setTheme, THEMES } from "./themes";
import { useChooseRoles, useOwnRoles } from "./use-own-roles";

/** An action of the search box that opens a form in a dialog. */
export interface FormAction {
  readonly label: string;
  readonly icon: LucideIcon;
  readonly keywords?: string;
  readonly needs?: BuiltInTransaction;
  readonly form: ReactNode;
}

function action(
  label: string,
  icon: LucideIcon,
  target: PaletteCommand["target"],
  more?: Partial<PaletteCommand>,
): PaletteCommand {
  return { id: `action ${label}`, label, icon, target, sort: "Action", ...more };
}

interface CommandsProps {
  readonly forms: readonly FormAction[];
  readonly onOpenForm: (form: FormAction) => void;
  readonly onSwitch: (role: Id) => void;
  readonly onClose: () => void;
}

function PaletteWithCommands({ forms, onOpenForm, onSwitch, onClose }: CommandsProps): ReactNode {
  const may = useMay();
  const roles = useOwnRoles("");
  const pages = sectionsFor(useViewer()).flatMap((section) =>
    section.pages.map(({ label, href, keywords = "" }): PaletteCommand => ({
      id: href,
      label,
      icon: section.icon,
      sort: "Page",
      detail: label === section.label ? null : section.label,
      keywords: `${keywords} ${section.label}`,
      target: href,
      isSuggested: true,
    })),
  );
  const switches = (roles.data?.items ?? [])
    .filter(({ isActive, notAlone }) => !isActive && notAlone === null)
    .map(({ role }) =>
      action(`Switch to ${labelOf(role.name)}`, IdCard, () => onSwitch(role.id), {
        keywords: "active role",
      }),
    );
  const exportPolicy = (): void => void window.open("/downloads/policy.yaml", "_self");
  const commands = [
    ...forms
      .filter(({ needs }) => !needs || may(needs))
      .map((form) =>
        action(form.label, form.icon, () => onOpenForm(form), {
          keywords: form.keywords,
          isSuggested: true,
        }),
      ),
    ...pages,
    action("Switch role", IdCard, "/choose-role", { keywords: "choose change active" }),
    ...switches,
    ...(may("rolebook:read-policy") ? [action("Export policy", Download, exportPolicy)] : []),
    ...THEMES.map(([theme, label, icon]) =>
      action(label, icon, () => setTheme(theme), { keywords: "mode" }),
    ),
    action("Change password", KeyRound, "/password"),
    action("Sign out", LogOut, signOutAndRedirect, { keywords: "log out logout" }),
  ];
  return <Palette commands={commands} isLoading={roles.isPending} onClose={onClose} />;
}

/** The header's search button, and the dialogs that its actions open. */
export function ConsoleSearch({ forms }: { forms: readonly FormAction[] }): ReactNode {
  const [opened, setOpened] = useState<FormAction | null>(null);
  const { mutate: chooseRoles } = useChooseRoles("/");
  const switchTo = (role: Id): void =>
    chooseRoles([role], { onError: (error) => toast.error(problemsOf(error).items[0]?.message) });
  return (
    <>
      <PaletteButton>
        {(close) => (
          <PaletteWithCommands
            forms={forms}
            onOpenForm={setOpened}
            onSwitch={switchTo}
            onClose={close}
          />
        )}
      </PaletteButton>
      {opened && (
        <Modal title={opened.label} onClose={() => setOpened(null)}>
          {opened.form}
        </Modal>
      )}
    </>
  );
}
