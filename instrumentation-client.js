// Next calls this export whenever a navigation starts.
export { noteNavigation as onRouterTransitionStart } from "./components/ui/pending-navigation";
