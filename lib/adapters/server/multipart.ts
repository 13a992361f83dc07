// Finds the parts of a multipart form without decoding them. Accepts only the plain shape that
// browsers send, so that Next's parser can't find different parts afterwards.
import { HttpError } from "@/lib/adapters/http/route";

const MAX_PARTS = 1000;
const MAX_HEADER_BYTES = 4096;

const CONTENT_TYPE = /^multipart\/form-data; ?boundary=("?)([\w'+.-]{1,70})\1$/i;
const HEADERS =
  /^\r\ncontent-disposition: form-data; name="([^"\\\r\n]*)"(?:; filename="([^"\r\n]*)"(?:\r\ncontent-type: [^\r\n]*)?)?\r\n\r\n/i;

export interface Field {
  readonly name: string;
  readonly value: Buffer;
}

function malformed(why: string): never {
  throw new HttpError(400, "invalid", `The form can't be read: ${why}.`);
}

/** Every part that is not a file. */
export function textFieldsOf(contentType: string, body: Buffer): Field[] {
  const opening = `--${CONTENT_TYPE.exec(contentType)?.[2] ?? malformed("its Content-Type has no plain boundary")}`;
  if (body.toString("latin1", 0, opening.length) !== opening)
    malformed("it does not start with its boundary");
  const delimiter = `\r\n${opening}`;
  const fields: Field[] = [];
  let start = opening.length;
  for (let count = 1; body.toString("latin1", start, start + 2) !== "--"; count++) {
    if (count > MAX_PARTS) malformed(`it has more than ${MAX_PARTS.toLocaleString("en")} parts`);
    const end = body.indexOf(delimiter, start);
    if (end < 0) malformed("it is cut short");
    const head = body.toString("latin1", start, Math.min(end, start + MAX_HEADER_BYTES));
    const [headers, name = "", filename] =
      HEADERS.exec(head) ?? malformed("a part has unusual headers");
    if (!filename) fields.push({ name, value: body.subarray(start + headers.length, end) });
    start = end + delimiter.length;
  }
  if (body.length > start + "--\r\n".length) malformed("something follows its end");
  return fields;
}
