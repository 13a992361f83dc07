export const MENU_ITEM =
  "flex h-8 cursor-pointer items-center gap-2.5 rounded-md px-2.5 outline-none data-highlighted:bg-wash [&>svg]:text-soft";
