import { refuse } from "../engine/refusal";
import { looksLikeCasbin, readCasbin } from "./casbin/read";
import { looksLikeRealm, readRealm } from "./keycloak";
import type { ImportOptions } from "./options";
import { readPolicyFile } from "./policy-file/read";
import { decode } from "./source";
import type { SourceFile } from "./source";
import type { Reading } from "./statements";
import { PAIRS } from "./tables/kinds";
import { looksLikeTable, tableIn } from "./tables/layout";
import type { Table } from "./tables/layout";
import { readTable } from "./tables/read";

/** A file whose kind is known. A table's columns can be shown even where its rows are then refused. */
export interface Recognised {
  readonly table?: Table;
  read(): Reading;
}

const BARE_PAIRS = /^(?:[ \t]*[^\s,;|]+[ \t]+[^\s,;|]+[ \t]*\r?\n){3}/;

function isStructured({ name, workbook }: SourceFile, text: string): boolean {
  if (workbook !== undefined || /\.[ct]sv$/i.test(name)) return false;
  return (
    /\.(ya?ml|json)$/i.test(name) ||
    (/^(\s*\{|(version|transactions|roles|users|rules|realm):)/m.test(text) && !looksLikeTable(text))
  );
}

export function recognise(file: SourceFile, options: ImportOptions): Recognised {
  const { name } = file;
  const { text, notices } = decode(file);
  const reading = (read: () => Reading) => (): Reading => {
    const result = read();
    return { ...result, notices: [...notices, ...result.notices] };
  };
  if (isStructured(file, text))
    return { read: reading(() => (looksLikeRealm(text) ? readRealm : readPolicyFile)(name, text)) };
  if (looksLikeCasbin(text)) return { read: reading(() => readCasbin(name, text, options)) };
  const table = tableIn(name, text, options);
  const isPairs = table.kind === PAIRS || (!table.kind && BARE_PAIRS.test(text.slice(0, 2000)));
  return {
    table,
    read: reading(() =>
      isPairs
        ? refuse(
            "invalid",
            `${name} seems to say who has which transaction, and has no roles. Role mining proposes them (rolebook mine).`,
          )
        : readTable(name, table, options),
    ),
  };
}
