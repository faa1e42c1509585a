# What to do about a finding. English needs none of this, since the services' own sentences say it.
# A key is a code or one of its dotted parts, then a field or a severity if it is for that case only.
advice:
  # Transfers
  CHECK_CONTAINER: Refaites un zip ou un tar intact. S’il dépasse une limite, scindez le
    versement.
  MANIFEST_FILE_NAME_CHECK: Placez manifest.xml à la racine du paquet.
  CHECK_SEDA: Corrigez le paquet à l’emplacement indiqué. Sa racine ne contient qu’un bordereau
    conforme au SEDA et le dossier Content.
  CHECK_AGENT: Le bordereau doit désigner un service actif du référentiel. Corrigez l’identifiant,
    ou importez ce service.
  CHECK_CONTRACT_INGEST: ArchivalAgreement doit désigner un contrat d’entrée actif, que vous avez
    le droit d’utiliser.
  CHECK_IC_AP_RELATION: ArchivalProfile doit désigner un profil actif, parmi ceux du contrat
    d’entrée.
  CHECK_ARCHIVEPROFILE: Mettez le bordereau en conformité avec son profil, à la ligne indiquée.
  CHECK_ARCHIVEPROFILE ArchivalProfile: Le profil est inconnu ou n’a pas de schéma. Voyez les
    profils d’archivage du référentiel.
  CHECK_MANIFEST_DATAOBJECT_VERSION: Corrigez le champ indiqué dans la déclaration de l’objet.
  CHECK_MANIFEST_OBJECTNUMBER: Le bordereau ne déclare pas ce fichier. Déclarez-le, ou retirez-le
    du paquet.
  CHECK_MANIFEST_OBJECTNUMBER Uri: Chaque Uri doit désigner un fichier du dossier Content, et un
    seul.
  CHECK_MANIFEST: Vérifiez ce à quoi l’unité ou l’objet se rattache, et ce que le contrat d’entrée
    permet.
  CHECK_MANIFEST UpdateOperation: Un rattachement désigne une seule unité conservée, lui ajoute des
    unités ou des objets, et respecte le contrat d’entrée.
  CHECK_MANIFEST DataObjectGroupExistingReferenceId: Le contrat d’entrée doit permettre ce partage.
    Le groupe d’un autre service ne se lit que si les unités de celui-ci le permettent.
  CHECK_MANIFEST ManagementMetadata: Ces règles ne vont qu’aux unités nouvelles, et ce versement n’en
    a pas. Modifiez l’unité conservée.
  CHECK_MANIFEST Management: Une unité de rattachement ne porte pas de règles. Déclarez-les sur les
    unités nouvelles, ou modifiez l’unité conservée.
  CHECK_MANIFEST WARNING: Cette unité de plan de classement a plusieurs parents, et hérite des
    règles de chacun.
  CHECK_MANIFEST_LOOP: L’unité serait sa propre ancêtre. Retirez l’un des liens de la boucle.
  CHECK_CONSISTENCY: Citez ce groupe dans le DataObjectReference d’une unité, ou retirez-le.
  CHECK_NO_OBJECT: Retirez les objets, ou envoyez le paquet comme un versement.
  CHECK_DIGEST: Chaque fichier doit correspondre à l’empreinte déclarée. Vérifiez qu’il n’a pas
    été altéré, puis refaites le paquet.
  CHECK_OBJECT_SIZE: La taille réelle du fichier remplace celle du bordereau.
  OG_OBJECTS_FORMAT_CHECK: Le contrat d’entrée n’admet pas ce fichier. Vérifiez son contenu, ou
    convertissez-le dans un format admis.
  OG_OBJECTS_FORMAT_CHECK WARNING: Cela n’empêche pas l’entrée. Si un format a été reconnu, il
    remplace celui du bordereau.
  CHECK_ARCHIVE_UNIT_PROFILE: Le nom du profil est conservé, mais l’unité n’y est pas confrontée.
  STP_OG_CHECK_AND_TRANSFORME: Il ne contient que des descriptions. Vérifiez que c’est voulu.
  CHECK_UNIT_SCHEMA: Corrigez le champ indiqué.
  CHECK_UNIT_SCHEMA EndDate: La date de fin doit être une date valide, et ne pas précéder la date
    de début.
  CHECK_CLASSIFICATION_LEVEL: Choisissez l’un des niveaux que la plateforme admet.
  UNITS_RULES_COMPUTE: Une unité ne déclare une règle qu’une fois. Un gel déjà posé doit d’abord
    être levé.
  UNITS_RULES_COMPUTE Rule: La règle doit figurer au référentiel, dans cette catégorie, et n’être
    déclarée qu’une fois par unité.
  UNITS_RULES_COMPUTE RefNonRuleId: La règle bloquée doit figurer au référentiel, dans cette
    catégorie.
  UNITS_RULES_COMPUTE FinalAction: Une unité qui déclare ou bloque une règle de cette catégorie
    doit indiquer un sort final admis.
  UNITS_RULES_COMPUTE ClassificationLevel: Une classification doit indiquer son niveau.
  UNITS_RULES_COMPUTE ClassificationOwner: Une classification doit indiquer son émetteur.
  UNITS_RULES_COMPUTE StartDate: Les dates d’une règle, échéance comprise, doivent précéder l’an
    9000.
  UNITS_RULES_COMPUTE HoldEndDate: Seul un gel sans durée prend une date de fin, qui ne peut pas
    précéder son début.
  DEPOSIT_ABORTED: Rien n’a été conservé. Renvoyez le paquet.
  # Referential
  UNREADABLE_FILE: Vérifiez son format. Un tableau commence par les noms de colonnes attendus, et
    compte au moins une autre ligne.
  UNREADABLE_ROW: Vérifiez ses séparateurs et ses guillemets. Une cellule qui contient le
    séparateur se met entre guillemets.
  INVALID_FIELD: Renseignez ou corrigez le champ indiqué.
  INVALID_FIELD RuleId: L’identifiant est obligatoire, sans espace ni accent, et compte 200
    caractères au plus.
  INVALID_FIELD RuleType: Écrivez StorageRule, AppraisalRule, AccessRule, DisseminationRule,
    ReuseRule, ClassificationRule ou HoldRule.
  INVALID_FIELD RuleValue: Donnez un intitulé à la règle, sans caractère de contrôle.
  INVALID_FIELD RuleDuration: Écrivez un nombre entier, pour 999 ans au plus, ou unlimited. Seule
    une règle de gel peut ne pas avoir de durée.
  INVALID_FIELD RuleMeasurement: Écrivez DAY, MONTH ou YEAR (ou jours, mois, ans).
  UNKNOWN_FIELD: Il est ignoré. S’il devait être lu, vérifiez l’orthographe de son nom.
  UNKNOWN_FIELD ERROR: Il ressemble à un champ qui porte sur des règles. Corrigez son nom.
  UNKNOWN_REFERENCE: Corrigez l’identifiant, ou faites d’abord entrer cet élément.
  DUPLICATE_ID: Ne gardez qu’un élément sous cet identifiant, ou choisissez-en un autre.
  ID_GENERATED: Le fichier n’en donnait pas.
  INVALID_SCHEMA: Joignez un schéma valide, dans le format qu’annonce la notice du profil.
  RULE_IN_USE: Elle doit rester dans le fichier, dans la même catégorie, avec une durée applicable
    à ce qui l’utilise.
  RULE_IN_USE_CHANGED: Le changement vaut pour tout ce qui l’utilise. Une nouvelle durée déplace
    les échéances.
  RULE_DURATION_TOO_SHORT: La plateforme impose un minimum dans cette catégorie. Allongez la
    durée.
  SECURITY_ALERT: Une durée inférieure au minimum est signalée à l’exploitant.
  AGENCY_IN_USE: Gardez-le dans le fichier tant qu’il a des fonds, ou qu’un contrat d’accès le
    désigne.
  UNITS_FALLING_DUE: Ces durées rendent des unités éliminables dès à présent. Vérifiez que c’est
    voulu.
  # Edits, holds and moves
  NOTHING_SELECTED: Les unités ont pu être détruites, ou ne plus répondre aux critères.
  CHECK_SELECTION: Une unité ou une analyse qu’elle désigne n’est pas disponible. Refaites la
    sélection.
  CHECK_DISTRIBUTION_THRESHOLD: La sélection compte trop d’unités. Réduisez-la, ou relevez le
    seuil.
  CHECK_DISTRIBUTION_THRESHOLD WARNING: La sélection dépasse la limite de la plateforme, mais pas
    le seuil demandé.
  REQUEST_ERASED: Une élimination a eu lieu avant qu’elle n’aboutisse, et sa demande a été effacée.
  RULE_NOT_DECLARED: Une règle héritée se modifie sur l’unité qui la déclare.
  HOLD_LEFT: Ce gel ne la protège plus. Posez-le sur elle si elle doit rester protégée.
  HOLD_WEAKENED: Il le remplacerait. Donnez-lui des conditions aussi strictes, ou prenez une autre
    règle de gel.
  HOLD_EXPIRED: Il ne protège rien aujourd’hui. Vérifiez ses dates.
  HOLD_ESCAPED: Elles le bloquent, ou déclarent la même règle. L’option « Atteindre toute la
    descendance » sert à les couvrir.
  NO_SUCH_HOLD: Un gel hérité se lève sur l’unité qui le déclare.
  HOLD_KEPT: Il revient à son demandeur de dire quand il prend fin.
  HOLD_EXTENDED: Il garde son demandeur, et dure au moins autant que le nouveau.
  CHANGE_PENDING: Reprenez-la ou annulez-la, puis recommencez.
  OVERTAKEN: Examinez leurs gels, puis redemandez la levée.
  AUTHORIZATION_LOST: Ces unités peuvent désormais être détruites sans visa. Vérifiez que c’est
    voulu.
  HIDDEN_PROTECTION: Seule une personne qui voit cette unité peut revenir sur son gel ou sur son
    besoin d’autorisation.
  RECLASSIFICATION: Elle hérite des règles de chacun d’eux.
  CYCLE: Une unité ne se rattache ni à elle-même ni à sa descendance. Choisissez un autre parent.
  NOT_A_PARENT: Aucune unité sélectionnée n’a ce parent. Rouvrez le formulaire.
  UNIT_KIND: Un arbre de positionnement ne se rattache qu’à un arbre, et un plan de classement
    qu’à un arbre ou à un plan.
  HOLD: Attendez son échéance, ou que son demandeur y mette fin.
  NOT_FOUND: Refaites la sélection.
  STALE: Ouvrez-le à nouveau.
  FORBIDDEN: Changez de contrat, ou demandez une habilitation.
  # Elimination
  CHECK_CONCURRENT_WORKFLOW_LOCK: Recommencez quand le verrou sera libre. Le journal indique qui
    le détient.
  CHECK_ELIMINATION_DATE: On n’élimine qu’à la date du jour ou à une date passée. Pour l’avenir,
    lancez une analyse.
  CHECK_APPROVAL: Il faut l’accord de tous les signataires, sur un bordereau resté tel qu’ils
    l’ont visé.
  CHECK_DECISION: Seule une demande en attente reçoit des décisions, et jamais de la part de son
    auteur.
  CHECK_DECISION party: Ce signataire s’est déjà prononcé.
  CHECK_DECISION digest: L’empreinte n’est pas celle de ce bordereau.
  CHECK_DECISION originating_agency: Ce service n’a aucune unité au bordereau.
  CHECK_DECISION refused_unit_ids: On n’écarte que des lignes du bordereau, et un service seulement
    les siennes.
  CHECK_WITHDRAWAL: Seul son auteur retire une demande, tant qu’elle attend un visa.
  CHECK_CONFIRMATION: Une règle ou une unité a changé depuis le décompte. Rien n’a été détruit.
    Cherchez ce qui a changé avant de recommencer.
  SAME_APPROVER: Ce tenant l’interdit. Une autre personne doit saisir cet accord.
  SAME_APPROVER WARNING: C’est admis pour saisir deux visas sur papier. Conservez-les avec le
    bordereau.
  UNITS_REFUSED_BEFORE: Signalez-le aux signataires. Cette demande, une fois visée, lève ce refus.
  REQUEST_ALTERED: Elle a pu être altérée. Prévenez l’exploitant de l’archive.
  NOTHING_TO_LIST: Aucune des unités sélectionnées ne pourrait être détruite à la date de
    l’analyse.
  UNITS_LEFT_OUT: Un enfant les retient, ou elles ont changé depuis l’analyse.
  UNITS_NOT_DELETED: Le rapport en donne le motif, unité par unité.
  VERSIONS_KEPT: La destruction sera complète quand l’exploitant les aura supprimées, ou les aura
    fait expirer.
  ANALYSIS_IN_USE: Attendez la fin de cette opération, ou annulez-la, puis recommencez.
  NO_SUCH_ANALYSIS: Vérifiez son identifiant. Elle a peut-être déjà été supprimée.
  # Any operation, and checks
  TECHNICAL_FAILURE: Prévenez l’exploitant, puis reprenez ou annulez l’opération.
  AUDIT: Transmettez ce constat à l’exploitant de l’archive.
  SEARCH: Une recherche ou un décompte peut être inexact. Prévenez l’exploitant de l’archive.
  VERSIONING: Demandez à l’exploitant de les supprimer, ou de les faire expirer.
  CUSTODY: Elle ne détruit rien tant que l’exploitant n’a pas déclaré qu’elle est l’archive.
  STORE_CUSTODY: L’exploitant doit déclarer que cette base est l’archive. Posez à nouveau les gels
    perdus, puis reprenez l’opération.
  LOGBOOK_CHAIN: Le journal a pu être altéré. Prévenez l’exploitant de l’archive.
