import NextLink from "next/link";
import type { ComponentProps, ReactNode } from "react";

/**
 * Never prefetched: a table has hundreds of links, and each fetch would count as activity in the
 * session.
 */
export function Link(props: ComponentProps<typeof NextLink>): ReactNode {
  return <NextLink prefetch={false} {...props} />;
}
