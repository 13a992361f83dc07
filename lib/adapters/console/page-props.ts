import "server-only";
import { notFound } from "next/navigation";
import type { Id } from "@/lib/engine/model/types";
import type { Catalogue } from "@/lib/engine/state/catalogue";
import { toId } from "@/lib/features/views/paging";
import type { Query } from "@/lib/features/views/paging";

export interface ListProps {
  readonly searchParams: Promise<Record<string, string | string[] | undefined>>;
}

export interface DetailProps extends ListProps {
  readonly params: Promise<{ id: string }>;
}

export interface LinkProps {
  readonly params: Promise<{ token: string }>;
}

export async function queryOf({ searchParams }: ListProps): Promise<Query> {
  return Object.fromEntries(
    Object.entries(await searchParams).map(([key, value]) => [key, [value].flat()[0]]),
  );
}

export async function subjectOfPage<Item extends { id: Id; name: string }>(
  catalogue: Catalogue<Item>,
  { params }: DetailProps,
): Promise<Item> {
  return catalogue.find(toId((await params).id) ?? 0) ?? notFound();
}
