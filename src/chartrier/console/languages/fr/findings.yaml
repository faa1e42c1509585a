# A heading for each code, or for any one of its dotted parts.
code:
  # Transfers
  CHECK_CONTAINER: Le paquet est illisible ou trop volumineux
  MANIFEST_FILE_NAME_CHECK: Le paquet n’a pas de bordereau de transfert
  CHECK_SEDA: Le bordereau de transfert s’écarte du SEDA
  CHECK_AGENT: Service absent, inconnu ou inactif
  CHECK_CONTRACT_INGEST: Contrat d’entrée absent, inactif ou non autorisé
  CHECK_IC_AP_RELATION: Le contrat exige un autre profil d’archivage
  CHECK_ARCHIVEPROFILE: Profil d’archivage non respecté ou non vérifié
  CHECK_MANIFEST_DATAOBJECT_VERSION: Un objet est mal déclaré
  CHECK_MANIFEST_OBJECTNUMBER: Les fichiers ne correspondent pas au bordereau
  CHECK_MANIFEST: Anomalie d’arborescence ou de rattachement
  CHECK_MANIFEST_LOOP: Les liens entre unités forment une boucle
  CHECK_CONSISTENCY: Un groupe d’objets n’appartient à aucune unité
  CHECK_NO_OBJECT: Un plan ou un arbre ne porte pas d’objets
  CHECK_DIGEST: Empreinte absente ou erronée
  CHECK_OBJECT_SIZE: Taille corrigée
  OG_OBJECTS_FORMAT_CHECK: Format non identifié, corrigé ou non autorisé
  CHECK_ARCHIVE_UNIT_PROFILE: Profil d’unité non vérifié
  STP_OG_CHECK_AND_TRANSFORME: Le versement n’apporte aucun objet
  CHECK_UNIT_SCHEMA: Anomalie dans les métadonnées d’une unité
  CHECK_CLASSIFICATION_LEVEL: Niveau de classification non autorisé
  UNITS_RULES_COMPUTE: Une règle ne peut pas s’appliquer
  DEPOSIT_ABORTED: La prise en charge a été abandonnée
  # Referential
  UNREADABLE_FILE: Le fichier est illisible
  UNREADABLE_ROW: Une ligne est illisible
  INVALID_FIELD: Valeur absente ou incorrecte
  UNKNOWN_FIELD: Champ inconnu
  UNKNOWN_REFERENCE: Référence à un élément qui n’existe pas
  DUPLICATE_ID: Identifiant déjà utilisé
  ID_GENERATED: Identifiant attribué
  INVALID_SCHEMA: Le schéma est inutilisable
  RULE_IN_USE: La règle est utilisée
  RULE_IN_USE_CHANGED: Une règle utilisée est modifiée
  RULE_DURATION_TOO_SHORT: Durée inférieure au minimum
  SECURITY_ALERT: Alerte de sécurité émise
  AGENCY_IN_USE: Le service est utilisé
  UNITS_FALLING_DUE: Des unités deviennent éliminables
  WOULD_ADD: Ajout prévu
  WOULD_CHANGE: Modification prévue
  WOULD_REMOVE: Suppression prévue
  # Edits, holds and moves
  NOTHING_SELECTED: Aucune unité n’est sélectionnée
  CHECK_SELECTION: La sélection est inutilisable
  CHECK_DISTRIBUTION_THRESHOLD: Seuil dépassé
  REQUEST_ERASED: L’opération doit être redemandée
  RULE_NOT_DECLARED: Aucune unité sélectionnée ne déclare cette règle
  HOLD_LEFT: Une unité n’est plus gelée
  HOLD_WEAKENED: Le gel serait plus faible que le gel hérité
  HOLD_EXPIRED: Le gel est déjà échu
  HOLD_ESCAPED: Des unités descendantes échappent au gel
  NO_SUCH_HOLD: Aucune unité sélectionnée ne déclare ce gel
  HOLD_KEPT: Le gel d’un autre demandeur est maintenu
  HOLD_EXTENDED: Le gel propre d’une unité descendante a été renforcé
  CHANGE_PENDING: Une opération antérieure sur ces unités n’est pas terminée
  OVERTAKEN: Ces unités ont changé depuis la demande de levée
  AUTHORIZATION_LOST: Le visa n’est plus exigé
  HIDDEN_PROTECTION: Une protection vient d’une unité que vous ne voyez pas
  RECLASSIFICATION: Une unité de plan de classement a plusieurs parents
  CYCLE: Le reclassement formerait une boucle
  NOT_A_PARENT: Le lien à retirer n’existe pas
  UNIT_KIND: Ce parent ne peut pas recevoir ce type d’unité
  HOLD: Un gel interdit le reclassement
  NOT_FOUND: Une unité n’existe plus, ou est masquée
  STALE: L’unité a été modifiée depuis l’ouverture du formulaire
  FORBIDDEN: Le contrat d’accès ne permet pas cette modification
  # Elimination
  CHECK_CONCURRENT_WORKFLOW_LOCK: Une autre élimination ou un reclassement est en cours
  CHECK_ELIMINATION_DATE: La date est dans le futur
  CHECK_APPROVAL: La demande n’a pas de visa valable
  CHECK_DECISION: La décision ne peut pas être enregistrée
  CHECK_WITHDRAWAL: La demande ne peut pas être retirée
  CHECK_CONFIRMATION: Le nombre confirmé serait dépassé
  SAME_APPROVER: Une même personne pour un service et pour l’autorité
  UNITS_REFUSED_BEFORE: L’élimination de certaines unités a déjà été refusée
  REQUEST_ALTERED: Une demande ne correspond plus au journal
  NOTHING_TO_LIST: Aucune unité ne peut figurer au bordereau
  UNITS_LEFT_OUT: Des unités sont écartées du bordereau
  UNITS_NOT_DELETED: Des unités sont conservées
  VERSIONS_KEPT: Le stockage peut garder d’anciennes versions de ce qui a été détruit
  ANALYSIS_IN_USE: Une opération non terminée s’appuie sur cette analyse
  NO_SUCH_ANALYSIS: Cette analyse n’a pas de résultats enregistrés
  # Any operation, and checks
  CANCELLED: L’opération a été annulée
  TECHNICAL_FAILURE: Incident technique
  AUDIT: L’audit a relevé un écart
  SEARCH: Les données de recherche diffèrent de l’archive
  VERSIONING: Le stockage peut garder d’anciennes versions de ce qui est détruit
  CUSTODY: Cette base est une copie
  STORE_CUSTODY: L’opération attend l’adoption du stockage
  LOGBOOK_CHAIN: La chaîne du journal est rompue
