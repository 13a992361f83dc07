// The address from before the account page, which people may have bookmarked.
export { default } from "../account/page";
