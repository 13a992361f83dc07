// Stand-ins for a person's devices: an authenticator app, and a passkey made in software.
import { generateKeyPairSync, hash, randomBytes, sign } from "node:crypto";
import { isoCBOR } from "@simplewebauthn/server/helpers";
import { TOTP } from "otpauth";

/** What the app shows, this many steps of 30 seconds from now. */
export function codeOf(seed, steps = 0) {
  return new TOTP({ secret: seed }).generate({ timestamp: Date.now() + steps * 30_000 });
}

const sha256 = (data) => hash("sha256", data, "buffer");
const encoded = (bytes) => Buffer.from(bytes).toString("base64url");

export function softwarePasskey(url) {
  const { privateKey, publicKey } = generateKeyPairSync("ec", { namedCurve: "P-256" });
  const rawId = randomBytes(16);
  const id = encoded(rawId);
  const wrap = (response) => ({
    id,
    rawId: id,
    type: "public-key",
    clientExtensionResults: {},
    response,
  });
  const clientData = (type, challenge, origin) => JSON.stringify({ type, challenge, origin });
  const header = (rpId, flags, count) =>
    Buffer.concat([sha256(rpId), Buffer.of(flags, 0, 0, 0, count)]);
  return {
    create({ challenge, rp }, { origin = url, format = "none", statement = [] } = {}) {
      const { x, y } = publicKey.export({ format: "jwk" });
      const bytes = (text) => new Uint8Array(Buffer.from(text, "base64url"));
      const key = isoCBOR.encode(
        new Map([
          [1, 2],
          [3, -7],
          [-1, 1],
          [-2, bytes(x)],
          [-3, bytes(y)],
        ]),
      );
      const data = Buffer.concat([
        header(rp.id, 0x41, 0),
        Buffer.alloc(16),
        Buffer.of(0, 16),
        rawId,
        key,
      ]);
      const attestation = {
        fmt: format,
        attStmt: new Map(statement),
        authData: new Uint8Array(data),
      };
      return wrap({
        clientDataJSON: encoded(clientData("webauthn.create", challenge, origin)),
        attestationObject: encoded(isoCBOR.encode(new Map(Object.entries(attestation)))),
      });
    },
    /** Like a synced passkey, it counts no signatures unless told to. */
    get(options, { origin = url, rpId = options.rpId, count = 0 } = {}) {
      const client = clientData("webauthn.get", options.challenge, origin);
      const data = header(rpId, 0x01, count);
      const answer = wrap({
        clientDataJSON: encoded(client),
        authenticatorData: encoded(data),
        signature: encoded(sign("sha256", Buffer.concat([data, sha256(client)]), privateKey)),
      });
      return { kind: "passkey", answer };
    },
  };
}
