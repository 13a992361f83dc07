// What the words of an unread column suggest. No list here gives access: a word that none has is
// judged by its cells.
import { Words } from "./words";

const ON = `enabled active activated valid current approved granted allow allowed permitted assigned authorized authorised
  access keep retain aktiv* gültig genehmigt freigegeben erlaubt actif valide activo activa habilitado vigente ativo attivo
  actief aktywny активен активный 有效 启用 有効 활성`;

const OFF = `disabled inactive locked lock blocked deactivated suspended deleted removed revoked terminated expired archived
  del delete_flag denied deny rejected exclude* excluded exclusion left leaver on_leave cancel* obsolete retired former
  inaktiv *gesperrt deaktiviert gelöscht *sperre ausgeschieden entzogen inactif désactivé bloqué supprimé verrouillé inactivo
  bloqueado eliminado inativo disattivato bloccato geblokkeerd verwijderd zablokowany заблокирован* удален* уволен*
  禁用 停用 删除 离职 無効 削除 退職`;

/** A header under which "yes" keeps access. */
export const SWITCHES_ON = new Words(`${ON} has can may`);
/** A header under which "yes" takes access away. */
export const SWITCHES_OFF = new Words(OFF);

/** A header of a matrix of rights, under which "yes" makes the row's rights hold less widely. */
export const NARROWS = new Words("if_* only_if_* level permlevel perm_level is_group");

const END = `until till thru through to end ends ending enddate enddt endda endtime dateto todate expir* terminat* leav* exit
  last_day last_working departure deadline due revoke* remov* disabl* deactivat* stop cutoff offboard* lapse* sunset validity
  bis *ende ablauf* austritt* befrist* fin jusqu* échéance sortie hasta baja vencimiento caducidad até fim término validade fine
  scadenza tot eind* verval* slut* koniec konec до окончан* увольнен* bitiş 结束 截止 到期 有效期 失效 終了 期限 종료 만료`;

const START = `from start* begin* begda since effective* von ab eintritt* début desde inicio inizio dal vanaf od начал*
  开始 生效 開始 시작`;

export const ENDS = new Words(END);
export const STARTS = new Words(`${START} hire* join* onboard* granted assigned`);

export const LIMITS =
  new Words(`${OFF} ${END} ${START} enabled active activated aktiv* actif activo ativo attivo actief
  valid* gültig* allow allowed granted approv* except* effect status state mode only* if permlevel condition* restrict* limit* max
  maximum threshold constraint* eligib* temporary decision verdict outcome result recommendation disposition certif* attest* access_level access_type permission_level filter where criteria fields attributes
  *status zustand entscheid* *ergebnis genehmig* freigabe* bedingung* einschränkung* statut état décision résultat avis estado
  situação decisão resultado stato esito decisione besluit beslissing beslut* decyzja stav rozhodnutí päätös tila durum karar
  keputusan tilstand tillstånd állapot döntés stare decizie stanje odluka
  статус состояние решение 状态 狀態 决定 结果 状態 判定 ステータス 상태`);

/** Unless it is read as the unit, a role that is given in one of these would be given in all. */
export const SCOPES =
  new Words(`scope* domain tenant namespace project workspace environment env repository repo cluster database
  schema subscription resource_group course context applies_to administrative_unit company_code bukrs werks geltungsbereich
  domains tenants namespaces projects workspaces environments company_codes
  buchungskreis mandant projekt périmètre portée projet ámbito alcance proyecto escopo ambito 范围 範囲`);

export const EVERYWHERE = new Words(
  "all any global everywhere directory tenant organization organisation default none",
);

const BRANCH = `branch branches site sites ward wards store stores shop shops plant plants warehouse warehouses campus campuses
  region regions facility facilities subsidiary subsidiaries location locations company companies organization organizations
  organisation organisations org unit units ou filiale niederlassung standort werk agence sucursal vestiging филиал`;

/** The places at which roles are most often held. */
export const BRANCHES = new Words(BRANCH);

/** Where a person or a transaction belongs. That is a scope only if one of them has several. */
export const PLACES = new Words(`${BRANCH} department dept division team employer office
  country city school faculty discipline function squad vendor province bureau şube részleg building floor area cost_center cost_centre
  module category section group application app system service feature client mandt subsystem
  *abteilung bereich firma kostenstelle ort land département équipe société ville pays departamento
  equipo oficina empresa sede ciudad setor reparto ufficio afdeling locatie avdelning afdeling avdeling osasto
  dział oddělení bölüm departman отдел* подразделение город 部门 部門 部署 所属 公司 부서`);

/** When something happened, which says nothing of how long access lasts. */
export const EVENTS =
  new Words(`creat* modif* chang* updat* logon login log_in logged sign_in signin signed seen activity last_active
  last_used last_access* last_review* reviewed birth* born dob hire* join* added granted assigned approved activated activation
  invited requested registered export* generated report* sync* timestamp since erstellt angelegt geändert *anmeldung geburt*
  eintritt* création créé naissance embauche connexion creación nacimiento alta 创建 入职 作成 更新`);

export const NOTES =
  new Words(`note notes comment* remark* reason justification memo *bemerkung* kommentar* notiz* anmerkung*
  begründung remarque* observa* comentario* nota notas opmerking* uwagi примечани* комментари* 备注 備考 비고`);

export const DETAILS =
  new Words(`name names surname firstname lastname fullname givenname nickname initials title job position
  description desc descr text label summary details purpose mail email* phone* telephone* tel mobile fax extension address street
  postal zip postcode manager supervisor owner approver reviewer requester sponsor contact by ticket reference ref request source how
  via url link language locale timezone time_zone gender age grade salary licen* total count risk criticality sensitivity
  employee_type employment_type user_type worker_type role_type photo avatar room desk badge boss lead rank designation lang ext geschlecht shift seniority band profession occupation specialty pronouns
  *name *bezeichnung beschreibung titel funktion stelle telefon* vorgesetzte* nom prénom poste fonction libellé responsable nombre
  apellido* cargo puesto descripción teléfono correo nome cognome *naam functie *namn *navn *nimi imię nazwisko stanowisko jméno
  фио имя фамилия должность телефон описание 姓名 名称 氏名 职位 役職 电话 電話 邮箱 描述 説明 이름`);

export const ANSWERS = new Words(
  "response review answer action flag check feedback opinion choice",
);

/** Details whose cells may look like yes or no. */
export const BRIEF_DETAILS = new Words("gender sex initials country province level floor count");

export const IDENTIFIERS =
  new Words(`id ids uid guid uuid sid dn no nr num number row index seq key *nummer numéro número matricule
  pernr номер 编号 工号 番号`);

/** A cell that takes access away, or says that it has not been given yet. */
export const AGAINST =
  new Words(`${OFF} not_* no_access no_longer* ex_* quit fired failed overdue dropped remove delete revoke reject refuse* decline* disable deactivate suspend
  terminate expire drop withdraw* unassign* unapproved unauthori* forbid* prohibit* disallow* eligible pending requested invited
  proposed awaiting* draft staged deprovisioned offboarded resigned departed dormant lapsed ended closed on_hold frozen banned
  read_only own own_* temporary tbd
  entfernen entziehen löschen sperren abgelehnt abgelaufen beantragt ausgetreten widerrufen nicht_* retirer retiré supprimer
  révoqu* refusé suspendu expiré en_attente parti eliminar quitar retirar revoca* denegado rechazado suspendido pendiente baja
  caducado remover revoga* negado suspenso pendente desligado rimuov* negato sospeso scaduto cessato intrekken ingetrokken
  verwijderen inactief geweigerd uit_dienst ta_bort fjern* spärrad poista usuń usunąć nieaktywny odebrać odebrat neaktivní
  pasif kaldır iptal отозва* удалить отклон* запре* неактив* 撤销 拒绝 冻结 停止 却下 剥奪 삭제 회수 퇴사 비활성`);

/** The part of AGAINST that nobody is called, and that names no place or job. */
export const PLAINLY_AGAINST = new Words(
  "deny denied disabled inactive locked blocked revoked terminated expired suspended deleted",
);

/** A note that takes access away. */
export const WARNINGS =
  new Words(`revoke revoked to_be_removed remove_access remove_after do_not no_longer left_in left_on has_left
  left_the leaver leaves leaving terminated expired expires until till ends ending expiry temporary temporarily suspended read_only
  please_remove remove_this be_removed disabled deactivated inactive resigned offboarded
  befristet ausgeschieden entziehen gesperrt deaktiviert jusqu* à_supprimer à_retirer désactivé hasta`);

/** Over a column of ticks or a run of rows, these name people who are to have no access. */
export const LEAVERS =
  new Words(`leaver leavers left_company left_the has_left no_longer do_not on_hold on_leave resigned departed offboarded
  remove_access to_remove to_delete to_revoke be_removed be_deleted be_revoked former_employee* ex_employee*
  *gesperrt deaktiviert gelöscht ausgeschieden désactivé bloqué supprimé bloqueado eliminado inactivo 离职 禁用 退職`);

/** A cell that leaves access as it is. */
export const IN_FAVOUR =
  new Words(`active enabled allow allowed permit keep retain current permanent direct assigned full aktiv actif activo
  ativo attivo actief behalten`);

const FOR = `active keep retain approve approved accept* certified confirmed ok add
  behalten beibehalten conserver maintenir garder mantener manter mantieni behouden оставить 保留 継続`;

export const VERDICTS_FOR = new Words(FOR);
/** The value under which a row is likeliest to count. */
export const KEEPS = new Words(`${ON} ${FOR} permit grant permanent direct user person`);

/** A fact about a person, which a column of ticks may hold in place of a role. */
export const FLAGS =
  new Words(`is has mfa 2fa 2sv sso otp two_factor multi_factor enrolled enrol* verified confirmed registered licensed
  synced trained completed signed accepted reviewed checked required consent* opt_in newsletter password flag remote contractor external temp part_time full_time`);

/** A header that ends in one of these is a role, whatever its other words. */
export const JOBS = new Words(
  "auditor nurse doctor engineer developer accountant consultant analyst officer clerk support",
);

/** How someone is employed, which takes no access away. */
export const EMPLOYMENT = new Words("full_time part_time employee contractor intern staff");

export const TRANSACTION_FLAGS = new Words(
  "is has requires required needs mfa 2fa sensitive critical deprecated deny denied forbidden high_risk audited logged",
);

export const TOTALS =
  new Words(`total totals grand_total subtotal sub_total σ gesamt gesamtergebnis gesamtsumme summe zwischensumme
  total_général totale totaal totalt summa yhteensä razem celkem toplam итого всего 合计 总计 合計 総計 小計 합계`);

/** Also the names of transactions, so their numbers must add up. */
export const COUNTS = new Words(
  "count sum anzahl number_of* number_of_* no_of_* of_users of_roles",
);

export const COMMON_ROLES =
  new Words(`admin administrator manager editor viewer owner guest member user staff supervisor auditor
  operator employee superadmin super_admin`);

export const COMMON_ACTIONS = new Words(
  "read write create update delete edit view list execute approve submit cancel print export",
);

/** Turns a header's sense around, so that no rule of thumb applies to it. */
export const NEGATIONS = new Words("not non never nicht kein*");
