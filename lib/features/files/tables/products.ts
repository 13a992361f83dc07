// The headers and codes in other products' exports: Active Directory, Entra, Okta, SAP, Google
// Workspace and their like.
import { quote } from "@/lib/engine/model/names";
import { refuse } from "@/lib/engine/model/refusal";
import type { Field } from "../source/options";
import { meansNoEnd } from "./dates";

/**
 * "Email Address [Required]" becomes "emailaddress". Entra's templates give the attribute in
 * brackets.
 */
export function squash(header: string): string {
  const short = header.slice(0, 300);
  return (
    /\[([a-z]+[A-Z]\w*)\]/.exec(short)?.[1] ?? short.replace(/\[[A-Z][^\]]*\]|\((UTC|GMT)\)/g, "")
  )
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, "");
}

const listOf = (words: string): string[] => words.trim().split(/\s+/);

/** The best first. One is read only where no plainer header has its meaning. */
export const PRODUCT_HEADERS: Partial<Record<Field, readonly string[]>> = {
  user: listOf(`samaccountname usersamaccountname membersamaccountname userprincipalname memberuserprincipalname upn memberupn userupn
    principalname signinname userlogin oktausername loginname logonname userlogonname loginid accountname uname bname memberemail
    memberobjectidorupn assigneeusername grantee`),
  role: listOf(`agrname roledisplayname roledefinitionname assignedrole userrole directoryrole securityrole adminrole grantedrole permissionsetname
    groupname groupdisplayname groupsamaccountname adgroup securitygroup group memberof groupmembership groupemail`),
  senior: ["compositerole"],
  junior: ["childagr", "singlerole"],
  transaction: ["tcode", "transactioncode"],
  displayName: listOf(
    "userfullname userdisplayname memberdisplayname membername usergroupname completename nametext",
  ),
  email: listOf("primaryemail useremail useremailaddress workemail smtpaddr"),
  enabled: listOf(
    "useraccountcontrol oktauserstatus userstatus userenabled useraccountenabled assigneeisactive",
  ),
  disabled: listOf(
    "uflag lockedout islockedout accountdisabled userlocked userlock blockcredential blocksignin signinblocked msdsuseraccountcontrolcomputed",
  ),
  from: listOf(
    "fromdat gltgv begda startdatetime assignmentstarttime assignmentstartdate validfromdate",
  ),
  until:
    listOf(`todat gltgb endda enddatetime assignmentendtime assignmentenddate validtodate validthrough accountexpirationdate
    accountexpires`),
};

/** Attributes whose names or cells look as if they limit access, but are known not to. */
const HARMLESS = new Set(
  listOf(`
  admincount badlogoncount badpwdcount logoncount codepage countrycode instancetype primarygroupid primarygroup samaccounttype
  distinguishedname canonicalname cn sn c co l st objectcategory usnchanged usncreated dscorepropagationdata sdrightseffective
  lastlogoff lastlogon lastlogontimestamp lockouttime accountlockouttime accountnotdelegated trustedfordelegation
  trustedtoauthfordelegation doesnotrequirepreauth usedeskeyonly homedirrequired homedirectory homedrive profilepath scriptpath
  mnslogonaccount smartcardlogonrequired protectedfromaccidentaldeletion kerberosencryptiontype compoundidentitysupported
  ntsecuritydescriptor iscriticalsystemobject certificates sidhistory propertynames propertycount addedproperties removedproperties
  modifiedproperties msdssupportedencryptiontypes
  groupscope groupcategory grouptype grouptypes mailenabled securityenabled isassignabletorole
  usertype isguest directorysynced dirsyncenabled onpremisessyncenabled identityissuer identities creationtype invitationstate
  externaluserstate externaluserstatechangedatetime agegroup consentprovidedforminor legalagegroupclassification usagelocation
  stateorprovince islicensed assignedlicenses assignedplans proxyaddresses preferreddatalocation tenantid candelegate isbuiltin
  groupsource groupmembershiptype membershiptype statuschanged userstatuschanged activated useractivated reportsto managed
  ustyp class orgflag colflag  erdat trdat ltime aname locnt agrtext
  memberrole orgunitpath 2svenrolled 2svenforced emailusage driveusage photosusage storageused storagelimit totalstorage
  advancedprotectionprogramenrollment tfaenabled tfalevel ispublic has2fa hassso`),
);

export function isHarmlessAttribute(header: string): boolean {
  const key = squash(header);
  return HARMLESS.has(key) || /password|pwd/.test(key);
}

export const isGuid = (cell: string): boolean =>
  /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i.test(cell);

/** In AGR_USERS and AGR_TCODES. The type "TR" is a transaction. */
export function isSapBookkeeping(header: string, values: readonly string[]): boolean {
  if (header === "TYPE") return values.every((cell) => cell === "TR");
  return /^(direct|inherited|folder|change(dat|tim|tst))$/.test(squash(header));
}

/** Says whether a member is a person, or a group, a computer or an application. */
export const isMemberType = (header: string): boolean =>
  /^(member)?(objectclass|objecttype|principaltype|membertype|odatatype)$/.test(squash(header));

export const isPerson = (cell: string): boolean =>
  /^(#microsoft\.graph\.)?(user|person|inetorgperson|member|guest|direct)$/i.test(cell);

const ACCOUNT_DISABLED = 2;
const LOCKED_OUT = 16;
const FILETIME_OF_1970 = 11_644_473_600_000;

function flagsIn(cell: string, header: string): number {
  return /^\d{1,10}$/.test(cell)
    ? Number(cell)
    : refuse("invalid", `${quote(cell)} under ${quote(header)} is not a number.`);
}

/**
 * A date, or tenths of microseconds since 1601, in which nothing and the largest number both mean
 * never. That an account never expires says nothing of its assignments, so it must not lift their
 * ends.
 */
function accountExpiry(cell: string): string {
  if (cell === "0" || cell === "9223372036854775807" || meansNoEnd(cell)) return "";
  return /^1\d{17}$/.test(cell)
    ? new Date(Number(cell.slice(0, -4)) - FILETIME_OF_1970).toISOString()
    : cell;
}

/**
 * Turns a product's code into what a plain table would say. Undefined for a column that has none.
 */
export function decoderFor(
  header: string,
  field: Field | undefined,
): ((cell: string) => string) | undefined {
  const key = squash(header);
  const says = (isDisabled: boolean): string => String(isDisabled === (field === "disabled"));
  if (key.startsWith("accountexpir")) return accountExpiry;
  if (field !== "enabled" && field !== "disabled") return undefined;
  if (key === "useraccountcontrol")
    return (cell) => says((flagsIn(cell, header) & ACCOUNT_DISABLED) !== 0);
  if (key === "msdsuseraccountcontrolcomputed")
    return (cell) => says((flagsIn(cell, header) & LOCKED_OUT) !== 0);
  return key === "uflag" ? (cell) => says(flagsIn(cell, header) !== 0) : undefined;
}

/**
 * The groups in a list of distinguished names, each with its common name. Undefined for other text.
 */
export function groupsIn(cell: string): { name: string; dn: string }[] | undefined {
  if (!/^CN=/i.test(cell)) return undefined;
  return cell.split(/(?<![\\, ])[;|\s]\s?(?=CN=)|(?<=,DC=[\w-]{1,63}), ?(?=CN=)/i).map((dn) => ({
    dn: dn.trim().toLowerCase(),
    name: (/^CN=((?:\\.|[^,\\]){0,300})/i.exec(dn)?.[1] ?? "").replace(/\\(.)/g, "$1"),
  }));
}

/** What PowerShell's Export-Csv writes in place of a list. */
export const isUnexpanded = (cell: string): boolean =>
  /^(System\.(\w+\[\]|Collections\.)|Microsoft\.ActiveDirectory\.Management\.)/.test(cell);
