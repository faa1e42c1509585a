RuleCategory:
  STORAGE: Durée d’utilité courante
  APPRAISAL: Durée d’utilité administrative
  ACCESS: Communicabilité
  DISSEMINATION: Diffusion
  REUSE: Réutilisation
  CLASSIFICATION: Classification
  HOLD: Gel
  UNSPECIFIED: Hors catégorie

UnitKind:
  HOLDING_UNIT: Arbre de positionnement
  FILING_UNIT: Plan de classement
  INGEST: Versement

Sensitivity:
  OPEN: Libre
  RESTRICTED: Restreint
  CLASSIFIED: Classifié

VerdictStatus:
  KEEP: À conserver
  DESTROY: Éliminable
  CONFLICT: En conflit

ReasonType:
  FINAL_ACTION_INCONSISTENCY: Sorts finaux contradictoires
  KEEP_ACCESS_SP: Conservée par un autre service
  ACCESS_LINK_INCONSISTENCY: Désaccord par un même parent
  BLOCKED_BY_HOLD_RULE: Gel en cours

UnitEventType:
  INGESTED: Entrée
  EDITED: Modification
  HOLD_PLACED: Gel
  HOLD_LIFTED: Levée du gel
  MOVED: Reclassement
  OBJECTS_ADDED: Ajout d’objets

OperationKind:
  IMPORT_RULES: Import de règles
  UPDATE_RULES: Mise à jour de règles
  IMPORT_AGENCIES: Import de services agents
  UPDATE_AGENCIES: Mise à jour de services agents
  IMPORT_INGEST_CONTRACTS: Import de contrats d’entrée
  UPDATE_INGEST_CONTRACT: Mise à jour d’un contrat d’entrée
  IMPORT_ACCESS_CONTRACTS: Import de contrats d’accès
  UPDATE_ACCESS_CONTRACT: Mise à jour d’un contrat d’accès
  IMPORT_PROFILES: Import de profils
  UPDATE_PROFILE: Mise à jour d’un profil
  ATTACH_PROFILE_SCHEMA: Ajout du schéma d’un profil
  UPDATE_TENANT_SETTINGS: Mise à jour des paramètres
  INGEST_SIP: Entrée d’un versement
  INGEST_FILING_PLAN: Entrée d’un plan de classement
  INGEST_HOLDING_SCHEME: Entrée d’un arbre de positionnement
  EDIT: Modification
  PLACE_HOLD: Gel
  LIFT_HOLD: Levée d’un gel
  MOVE: Reclassement
  COMPUTE_SYMBOLIC_HOLDINGS: Calcul des fonds symboliques
  AUDIT: Audit
  ADOPT_STORE: Adoption du stockage
  REMOVE_ANALYSES: Suppression d’analyses
  ANALYSIS: Analyse d’élimination
  ELIMINATION: Élimination
  REQUEST_DESTRUCTION: Demande d’élimination
  RECORD_DECISION: Décision sur une demande
  WITHDRAW_REQUEST: Retrait d’une demande
  ERASE_FINDINGS: Effacement de constats

OperationState:
  RUNNING: En cours
  PAUSED: Suspendue
  COMPLETED: Terminée

InterventionType:
  PAUSE: Suspension demandée par
  RESUME: Reprise par
  CANCEL: Annulation demandée par
  ERASE_FINDINGS: Constats effacés par

Outcome:
  OK: Succès
  WARNING: Avertissement
  KO: Échec
  FATAL: Incident technique

Severity:
  INFO: Information
  WARNING: Avertissement
  ERROR: Erreur

ReportStatus:
  DELETED: Détruit
  NON_DESTROYABLE_HAS_CHILD_UNITS: Retenue par un enfant
  GLOBAL_STATUS_KEEP: À conserver
  GLOBAL_STATUS_CONFLICT: En conflit
  PARTIAL_DETACHMENT: Conservé pour une autre unité
  APPROVAL_REQUIRED: Visa manquant
  CHANGED_SINCE_APPROVAL: Modifiée depuis la demande
  NOT_REACHED: Non traitée
  ALREADY_GONE: Déjà détruite
  UPDATED: Modifiée
  UNCHANGED: Inchangée
  ESCAPES_HOLD: Échappe au gel
  REFUSED: Élimination refusée
  CHANGE_PENDING: Modification en attente

ApprovalState:
  PENDING: En attente de visa
  APPROVED: Visée
  REFUSED: Refusée
  WITHDRAWN: Retirée

Party:
  ORIGINATING_AGENCY: Service producteur
  CONTROL_AUTHORITY: Autorité de contrôle

ApprovalMode:
  NEVER: Jamais
  WHEN_NEEDED: Pour les unités qui le demandent
  ALWAYS: Toujours

Outlook:
  DUE: Éliminables dès à présent
  LATER: Éliminables plus tard
  BLOCKED: Bloquées par un conflit
  KEPT: Conservées

Part:
  RULES: Règles de gestion
  AGENCIES: Services agents
  INGEST_CONTRACTS: Contrats d’entrée
  ACCESS_CONTRACTS: Contrats d’accès
  PROFILES: Profils d’archivage
  SETTINGS: Paramètres

Measurement:
  DAY:
  - '{count} jour'
  - '{count} jours'
  MONTH:
  - '{count} mois'
  - '{count} mois'
  YEAR:
  - '{count} an'
  - '{count} ans'

DifferenceKind:
  ADDED: Ajout
  CHANGED: Modification
  REMOVED: Suppression

AttachmentMode:
  AUTHORIZED: Autorisé
  REQUIRED: Obligatoire
  UNAUTHORIZED: Interdit

ProfileFormat:
  RNG: RELAX NG
  XSD: Schéma XML

Role:
  READ: Consulter
  INGEST: Verser
  EDIT: Modifier
  ADMINISTER: Administrer
  ELIMINATE: Éliminer
  APPROVE: Viser
  OPERATE: Exploiter

value:
  Keep: Conserver
  Destroy: Détruire
  RestrictAccess: Restreindre l’accès
  Transfer: Transférer
  Copy: Copier
  'true': Oui
  'false': Non

level:
  Fonds: Fonds
  Subfonds: Sous-fonds
  Class: Classe
  Collection: Collection
  Series: Série
  Subseries: Sous-série
  RecordGrp: Groupe de documents
  SubGrp: Sous-groupe de documents
  File: Dossier
  Item: Pièce
  OtherLevel: Autre niveau

usage:
  BinaryMaster: Original numérique
  Dissemination: Copie de diffusion
  Thumbnail: Vignette
  TextContent: Texte brut
  PhysicalMaster: Original physique

seda:
  Title: Intitulé
  Description: Description
  DescriptionLevel: Niveau de description
  StartDate: Date de début
  EndDate: Date de fin
  CreatedDate: Date de création
  TransactedDate: Date de la transaction
  AcquiredDate: Date de numérisation
  SentDate: Date d’envoi
  ReceivedDate: Date de réception
  RegisteredDate: Date d’enregistrement
  FilePlanPosition: Position dans le plan de classement
  OriginatingSystemId: Identifiant dans le système d’origine
  ArchivalAgencyArchiveUnitIdentifier: Cote
  OriginatingAgencyArchiveUnitIdentifier: Identifiant du service producteur
  TransferringAgencyArchiveUnitIdentifier: Identifiant du service versant
  CustodialHistory: Historique de la conservation
  Type: Type d’information
  DocumentType: Type de document
  Language: Langue
  DescriptionLanguage: Langue de la description
  Status: Statut
  Version: Version
  Tag: Mots-clés libres
  Keyword: Mots-clés
  KeywordContent: Terme
  KeywordType: Type de terme
  Coverage: Couverture
  OriginatingAgency: Service producteur
  SubmissionAgency: Service versant
  Identifier: Identifiant
  Writer: Rédacteur
  Addressee: Destinataire
  Recipient: Destinataire en copie
  Sender: Expéditeur
  FirstName: Prénom
  BirthName: Nom de naissance
  FullName: Nom
  Corpname: Organisme
  Event: Événement
  Signature: Signature
  RelatedObjectReference: Références associées
  '#text': Texte
  '@lang': Langue
  Parents: Parents
  Objects: Objets
  Rule: Règle
  Rules: Règles
  StorageRule: Durée d’utilité courante
  AppraisalRule: Durée d’utilité administrative
  AccessRule: Communicabilité
  DisseminationRule: Diffusion
  ReuseRule: Réutilisation
  ClassificationRule: Classification
  HoldRule: Gel
  PreventInheritance: Héritage bloqué
  RefNonRuleId: Règles bloquées
  FinalAction: Sort final
  NeedAuthorization: Visa requis
  ClassificationLevel: Niveau
  ClassificationOwner: Émetteur
  ClassificationAudience: Champ de diffusion
  ClassificationReassessingDate: Date de réévaluation
  NeedReassessingAuthorization: Réévaluation sur accord
  HoldEndDate: Date de fin
  HoldOwner: Demandeur
  HoldReason: Motif
  HoldReassessingDate: Date de réévaluation
  PreventRearrangement: Reclassement interdit
