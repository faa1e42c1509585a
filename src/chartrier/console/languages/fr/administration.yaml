transfers:
  lead: Un versement entre en entier ou pas du tout. L’essai à blanc fait tous les contrôles,
    sans rien conserver.
  send: Faire un versement
  package: Paquet SEDA
  package_hint: Un zip ou un tar contenant manifest.xml, de {size} au plus.
  submit: Verser
  recent: Dernières entrées
  reply: Télécharger la réponse
  units: Voir les unités

register:
  lead: Ce que chaque service producteur a versé, et ce qu’il en reste.
  own: Fonds propres
  total: Total
  symbolic: Fonds symboliques
  symbolic_lead: Les unités d’autres services rattachées à celles d’un service producteur.
  computed: Calcul du {time}.
  never_computed: Aucun calcul n’a encore été fait.
  compute: Calculer maintenant
  history: Historique du fonds symbolique
  since: Du
  until: Au
  none_then: Aucun calcul n’a été fait sur cette période.
  accessions: Détail des entrées
  accession: Entrée du {time}
  date: Date
  ingested: Versé
  deleted: Éliminé
  remaining: Restant

referential:
  find: Identifiant ou nom
  import: Importer un fichier
  import_now: Importer
  file: Fichier
  none: Aucun élément.
  name: Nom
  category: Catégorie
  duration: Durée
  unlimited: Illimitée
  active: Actif
  inactive: Inactif
  activate: Activer
  deactivate: Désactiver
  attach: Joindre le schéma
  approval: Quand l’élimination exige-t-elle un visa ?
  separate_approvers: Nul ne peut viser à la fois pour un service et pour l’autorité de contrôle
  versions: Versions et exports
  version: Version {number}
  export: Exporter
  differences: Ce que la version {number} a changé
  change: Changement
  more_differences: Seuls les mille premiers sont affichés.

import:
  rules: CSV, XLSX ou ODS, avec RuleId, RuleType, RuleValue, RuleDescription, RuleDuration et
    RuleMeasurement. Il remplace toutes les règles.
  agencies: CSV, XLSX ou ODS, avec Identifier, Name et Description. Il remplace tous les services
    agents.
  ingest_contracts: Une liste JSON de contrats d’entrée, qui s’ajoutent à ceux-ci.
  access_contracts: Une liste JSON de contrats d’accès, qui s’ajoutent à ceux-ci.
  profiles: Une liste JSON de notices. Chaque profil attend ensuite son schéma.

contract:
  link_parent_id: Parent de tout versement
  attachment: Rattachement à l’existant
  attachment_root_ids: Rattachement seulement sous
  master_mandatory: Original obligatoire
  every_usage: Tous les usages
  usages: Usages
  every_format: Tous les formats
  format_ids: Formats
  unidentified_formats_allowed: Formats non identifiés admis
  profile_ids: Profils d’archivage
  default_rules: Règles par défaut
  every_agency: Tous les services producteurs
  agencies: Services producteurs
  root_unit_ids: Branches visibles
  excluded_root_unit_ids: Branches masquées
  may_write: Modification permise
  descriptions_only: Descriptions seulement
  unit_categories: Unités visibles à l’échéance de
  object_categories: Objets lisibles à l’échéance de
  logs_access: Téléchargements journalisés
  format: Format
  schema_name: Schéma
  schema_digest: Empreinte du schéma
  seda_version: Version du SEDA

logbook:
  title: Journal des opérations
  service: Service
  latest: Dernières opérations
  any_outcome: Tous les résultats
  older: Les opérations plus anciennes sont sous l’onglet de chaque service.
  silent: '« {service} » ne répond pas : ses opérations manquent.'
  verify: Vérifier le journal
  verified: Vérification du journal
  verified_lead: Les opérations de chaque service sont chaînées par empreinte. Conservez ces
    empreintes ailleurs, pour prouver plus tard que rien n’a été réécrit.
  whole: Intègre
  broken: Altéré
  entries:
  - '{count} opération'
  - '{count} opérations'

service:
  referential: Référentiel
  ingest: Entrées
  access: Accès
  elimination: Élimination

operation:
  kind: Opération
  started: Début
  ended: Fin
  caller: Auteur
  outcome: Résultat
  as_of: au {day}
  dry_run: Essai à blanc
  recorded: '{kind} : opération réussie.'
  see: Voir l’opération
  refused: 'Refus : rien n’a été modifié'
  would_pass: 'L’essai à blanc est concluant : rien n’a été modifié'
  would_give: 'L’opération réelle donnerait :'
  review: Examiner le résultat
  pause: Suspendre
  resume: Reprendre
  cancel: Annuler l’opération
  done_of: '{done} sur {total}'
  stopping: L’opération s’arrêtera dès la fin de l’étape en cours.
  no_undoing: L’annulation ne restitue pas ce qui a été détruit. Le rapport en donnera le détail.
  keeps_lock: Tant qu’elle est suspendue, aucune autre élimination ni aucun reclassement ne peut commencer.

finding:
  title: Constats
  severity: Gravité
  place: Emplacement
  message: Constat
  line: Ligne {line}
  value: « {value} »
  technical: 'Détail technique, en anglais :'
  more: Et {count} de plus.

subject:
  date: Date de référence
  analysis_id: Analyse
  destruction_request_id: Demande d’élimination
  digest: Empreinte du bordereau
  party: Signataire
  decision: Décision
  rule_id: Règle
  refused_units: Lignes écartées
  confirmed_units: Unités confirmées
  record_digest: Empreinte de l’enregistrement
  operation_id: Opération
  versioning: Versions du stockage
  store_id: Stockage
  server: Serveur de base de données
  application: Par l’application

progress:
  editing: Modification des unités
  reading objects: Lecture des objets
  recounting the register: Recomptage du registre
  checking policies: Contrôle des règles applicables
  recomputing policies: Recalcul des règles applicables
  opening the package: Ouverture du paquet
  checking the contract: Contrôle du contrat
  checking the profile: Contrôle du profil
  checking objects and units: Contrôle des objets et des unités
  depositing: Prise en charge
  checking: Contrôle
  publishing: Publication
  listing: Établissement du bordereau
  selecting: Sélection
  judging: Évaluation
  deleting: Destruction des unités
  waiting for changes: Attente des gels, modifications et reclassements antérieurs
  removing objects: Suppression des objets
  reporting: Rédaction du rapport

count:
  units: Unités
  object_groups: Groupes d’objets
  objects: Objets
  bytes: Volume
  deleted: Détruites
  destroy: Éliminables
  conflict: En conflit
  keep: À conserver
  has_children: Retenues par un enfant
  approval_required: Sans visa
  changed_since_approval: Modifiées depuis la demande
  refused: Élimination refusée
  change_pending: Modification en attente
  not_reached: Non traitées
  already_gone: Déjà détruites
  object_groups_deleted: Groupes détruits
  object_groups_detached: Groupes détachés
  objects_deleted: Objets détruits
  bytes_deleted: Volume libéré
  updated: Modifiées
  unchanged: Inchangées
  escapes_hold: Échappant au gel
  left_out: Écartées
  decisions: Décisions
  awaited: Encore attendues
  policies: Jeux de règles applicables
  version: Version
  rules: Règles
  agencies: Services agents
  ingest_contracts: Contrats d’entrée
  access_contracts: Contrats d’accès
  profiles: Profils
  settings: Paramètres
  added: Ajouts
  changed: Modifications
  removed: Suppressions
  units_redated: Unités dont l’échéance change
  units_falling_due: Unités qui arrivent à échéance
  units_leaving_hold: Unités sortant d’un gel
  units_losing_authorization: Unités n’exigeant plus de visa
  holds_kept: Gels d’autres demandeurs maintenus
  eliminations_paused: Éliminations suspendues
  refused_before: Déjà refusées
  holding_units: D’un arbre de positionnement
  filing_units: D’un plan de classement
  analyses: Analyses
  verdicts: Résultats d’analyse
  needing_authorization: Soumises à autorisation
  on_pending_request: Sur une demande en attente
