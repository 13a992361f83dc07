const CONTROLS =
  "button, a[href], label, summary, input[type=checkbox], input[type=radio], [role=option]";

function isWithin(
  { left, right, top, bottom }: DOMRect,
  { clientX, clientY }: PointerEvent,
): boolean {
  return clientX >= left && clientX <= right && clientY >= top && clientY <= bottom;
}

/**
 * Some layout shifts are unavoidable, such as a table's rows after a refresh. If a control moves
 * between press and release while the pointer stays still, this gives the click to that control
 * anyway. Returns a function that removes the listeners.
 */
export function keepPresses(): () => void {
  const listening = new AbortController();
  const options = { capture: true, signal: listening.signal };
  let pressed: { control: HTMLElement; box: DOMRect } | null = null;
  let isClicked = false;

  function onPress({ target, button }: PointerEvent): void {
    const control =
      button === 0 && target instanceof Element ? target.closest<HTMLElement>(CONTROLS) : null;
    pressed = control && { control, box: control.getBoundingClientRect() };
    isClicked = false;
  }

  function onRelease(event: PointerEvent): void {
    if (!pressed) return;
    const { control, box } = pressed;
    pressed = null;
    if (
      !control.isConnected ||
      !isWithin(box, event) ||
      isWithin(control.getBoundingClientRect(), event)
    )
      return;
    control.click();
    isClicked = true;
  }

  // Suppress the browser's own click, which would go to something that was not pressed. A keyboard
  // click has `detail` 0.
  function onClick(event: MouseEvent): void {
    if (!isClicked || event.detail === 0) return;
    isClicked = false;
    event.preventDefault();
    event.stopPropagation();
  }

  window.addEventListener("pointerdown", onPress, options);
  window.addEventListener("pointerup", onRelease, options);
  window.addEventListener("click", onClick, options);
  return () => listening.abort();
}
