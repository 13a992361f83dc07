export const HYDRATED_EVENT = "rolebook:live";

/**
 * Controls are disabled until React has hydrated the page. This inline script remembers the last
 * control that was pressed before then, makes it pulse, and focuses and clicks it after hydration.
 * It finds the control by position, because a disabled control gets no events.
 */
export const EARLY_PRESS_SCRIPT = `{
  let control, pulse;
  const remember = ({ target, button, clientX: x, clientY: y }) => {
    pulse?.cancel();
    const disabled = ":is(button, input, select, textarea):disabled";
    const isUnderPointer = (element) => {
      const { left, right, top, bottom } = element.getBoundingClientRect();
      return x >= left && x <= right && y >= top && y <= bottom;
    };
    const candidate = target.closest("label")?.control ?? [...target.querySelectorAll(disabled)].find(isUnderPointer);
    control = button === 0 && candidate?.matches(disabled) ? candidate : undefined;
    pulse = control?.animate({ filter: "opacity(0.4)" }, { duration: 600, direction: "alternate", iterations: Infinity });
  };
  const replay = () => {
    removeEventListener("pointerup", remember, true);
    pulse?.cancel();
    control?.focus();
    // A menu opens on a press or a key, and not on a click.
    if (control?.matches("[aria-haspopup=menu]"))
      control.dispatchEvent(new KeyboardEvent("keydown", { key: "Enter", bubbles: true }));
    else control?.click();
  };
  addEventListener("pointerup", remember, true);
  addEventListener("${HYDRATED_EVENT}", replay, { once: true });
}`;
