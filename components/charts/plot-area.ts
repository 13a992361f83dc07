/** The space that the axes take around the bars, in pixels. The days' links lie over the rest. */
export const PLOT_INSETS = { top: 8, right: 8, bottom: 24, left: 40 };
