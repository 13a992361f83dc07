import { isRefusal, refuse } from "@/lib/engine/model/refusal";
import { looksLikeCasbin } from "./casbin/lines";
import { readCasbin } from "./casbin/read";
import { looksLikeRealm, readRealm } from "./keycloak/read";
import { readPolicyFile } from "./policy-file/read";
import type { ImportOptions } from "./source/options";
import { textFormatOf } from "./source/other-formats";
import { decode } from "./source/source-file";
import type { SourceFile } from "./source/source-file";
import type { Reading } from "./source/statements";
import { PAIRS } from "./tables/kinds";
import { looksLikeTable, tableIn } from "./tables/layout";
import type { Table } from "./tables/layout";
import { readTable } from "./tables/read";

/**
 * A file whose kind has been recognised. `table` lets its columns be shown even if `read` refuses
 * its rows.
 */
export interface RecognisedFile {
  readonly table?: Table;
  read(): Reading;
}

const READS =
  "Rolebook reads its own policy files, tables in CSV or XLSX, Casbin policies and Keycloak realms.";

const BARE_PAIRS = /^(?:[ \t]*[^\s,;|]+[ \t]+[^\s,;|]+[ \t]*\r?\n){3}/;

function isStructured({ name, workbook }: SourceFile, text: string): boolean {
  if (workbook !== undefined || /\.[ct]sv$/i.test(name)) return false;
  return (
    /\.(ya?ml|json)$/i.test(name) ||
    (/^([ \t]*\{|\[\s*[[{]|(version|units|transactions|roles|users|rules|realm):)/m.test(text) &&
      !looksLikeTable(name, text))
  );
}

export function recognise(file: SourceFile, options: ImportOptions): RecognisedFile {
  const { name } = file;
  const { text, notices } = decode(file, options.encoding);
  /**
   * Errors from parsing another product's file hide the real cause, so name the format if it is a
   * known one.
   */
  function withFormatHint<Result>(work: () => Result): Result {
    try {
      return work();
    } catch (error) {
      const format = isRefusal(error) && !file.workbook && textFormatOf(text);
      if (!format) throw error;
      return refuse(
        "invalid",
        `${name} seems to be ${format}, and is neither a policy file nor a table that Rolebook knows. ${READS}`,
      );
    }
  }
  const reading = (read: () => Reading) => (): Reading => {
    const result = read();
    return { ...result, notices: [...notices, ...(file.marks?.notices ?? []), ...result.notices] };
  };
  if (isStructured(file, text))
    return {
      read: reading(() =>
        looksLikeRealm(text)
          ? readRealm(name, text)
          : withFormatHint(() => readPolicyFile(name, text)),
      ),
    };
  if (looksLikeCasbin(text)) return { read: reading(() => readCasbin(name, text, options)) };
  const table = withFormatHint(() => tableIn(name, text, options, file.marks));
  function read(): Reading {
    if (table.kind === PAIRS || (!table.kind && BARE_PAIRS.test(text.slice(0, 2000)))) {
      const advice = "Role mining proposes them: rolebook mine, or its tab on the Import page.";
      refuse(
        "invalid",
        `${name} seems to say who has which transaction, and has no roles. ${advice}`,
      );
    }
    return readTable(table, options);
  }
  return { table, read: reading(table.kind ? read : () => withFormatHint(read)) };
}
