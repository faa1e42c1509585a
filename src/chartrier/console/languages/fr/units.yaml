tree:
  lead: Chaque unité à sa place. Celle qui a plusieurs parents figure sous chacun d’eux.
  open: Déplier {title}
  close: Replier {title}
  parents: '{count} parents'
  more: 'Encore {count} : chercher dans cette branche'
  more_roots: 'Il y a d’autres racines : passez par la recherche'
  empty: Cette archive est vide. Importez ses règles, ses services agents et un contrat d’entrée,
    puis faites un versement.

search:
  placeholder: Mots de la description
  submit: Rechercher
  more: Dates, règles et tri
  date_hint: Par exemple 1914, 11/1918 ou 11/11/1918.
  order: Tri
  by_ingest: Ordre d’entrée
  latest_first: Les plus récentes d’abord
  facets: Affiner le résultat
  drop: Retirer {criterion}
  whole: Sélectionner tout le résultat
  none: Aucune unité ne correspond.

criterion:
  all: Toute l’archive
  unit: Unité
  under: À partir de
  ingest: Entrée
  analysis: Analyse
  q: Mots
  agency: Service producteur
  kind: Type
  level: Niveau de description
  start_year: Année de début
  end_year: Année de fin
  since: Période depuis
  until: Période jusqu’à
  due_by: DUA échue au
  final_action: Sort final
  contradictory: Sorts finaux contradictoires
  on_hold: Gelée
  verdict: Statut d’élimination
  reason: Motif du conflit
  destroyable: Éliminable pour
  non_destroyable: À conserver pour
  excluded: Sauf

selection:
  lead:
  - '{count} unité est sélectionnée.'
  - '{count} unités sont sélectionnées.'
  tick: Sélectionner {title}
  add: 'Ajouter à la sélection :'
  add_units: Les unités cochées
  add_subtrees: Avec leur descendance
  exclude: Exclure de ce résultat les unités cochées
  gathered: Ce que vous avez réuni
  empty: Vider la sélection
  preview: Aperçu
  see_all: Tout voir
  actions: Actions
  forecast: Voir la prévision
  csv: Exporter en CSV
  dip: Exporter un DIP
  none: Rien n’est sélectionné. Cochez des unités dans l’arborescence ou dans une recherche,
    ou prenez tout un résultat.

unit:
  sensitivity: à ce jour, selon ses règles de communicabilité et de classification
  untitled: Sans intitulé
  breadcrumb: Fil d’Ariane
  on_hold: Gelée
  children:
  - '{count} unité enfant'
  - '{count} unités enfants'
  search_under: Chercher dans cette branche
  select: Ajouter à la sélection
  select_subtree: Avec sa descendance
  edit: Modifier
  description: Description
  agencies: Services ayant des droits
  submission_agency: Service versant
  physical: Objet physique
  lifecycle: Cycle de vie
  changes: Ce qui a changé
  why: Est-elle éliminable ?
  no_why: 'Le service d’élimination ne répond pas : le statut de cette unité ne peut être donné.'
  other_day: À une autre date
  judge: Évaluer
  rules: Règles de gestion
  no_rules: Aucune règle ne s’applique à cette unité.
  start: Début
  end: Échéance
  origin: Origine
  declared: Déclaration propre
  inherited: Héritage de
  inherited_hidden: Héritage d’une unité que vous ne pouvez pas voir
  path_count: par {paths} chemins
  blocked: Héritage bloqué
  prevented: Cette unité n’hérite de rien dans cette catégorie.
  implicit: implicite
  implicit_keep: Conservation implicite
  by_default: Aucune déclaration
  expired: échue
  endless: sans fin
  ended: échue le {day}
  until: jusqu’au {day}
  today: Aujourd’hui
  paths: D’où viennent ses règles
  paths_partial: Tous les chemins ne sont pas dessinés. Le tableau en donne le nombre exact
    pour chaque règle.
  timeline: Échéances

rules:
  title: Modifier les règles
  lead: La modification porte sur toutes les unités sélectionnées ou sur aucune, et leur descendance
    en hérite aussitôt.
  current: Règles applicables
  add: Déclarer une règle
  others: Règles existantes
  block: Bloquer
  unblock: Débloquer
  terms: Propriétés et héritage
  needs_action: Une unité qui déclare ou bloque quoi que ce soit dans cette catégorie doit avoir
    un sort final.
  unchanged: Sans changement
  inheritance: Héritage
  allow: Hériter des parents
  prevent: N’hériter de rien
  clear: Vider d’abord la catégorie
  clear_hint: Retire tout ce que ces unités y déclarent, avant d’appliquer les choix ci-dessus.

hold:
  place: Geler
  lead: Tant que le gel est actif, aucune élimination ne détruit ces unités, ni la descendance
    qui en hérite.
  end_hint: Pour une règle sans durée.
  cover: Atteindre toute la descendance
  cover_hint: Déclare aussi le gel sur les unités qui le bloquent ou portent la même règle.
  prevent_moves: Interdire le reclassement pendant le gel
  no_moves: Reclassement interdit
  reassess_on: À réévaluer le {day}
  place_now: Poser le gel
  no_rule: Le référentiel n’a pas de règle de gel. Importez-en une d’abord.
  lift: Lever un gel
  lift_lead: Un gel se lève sur l’unité qui le déclare. Ce qu’il protégeait peut alors être
    éliminé.
  which: Gel à lever
  lift_reason: Motif de la levée
  every_owner: Lever aussi les gels d’autres demandeurs
  every_owner_hint: Sinon, une unité descendante garde le gel qu’un autre a demandé.
  lift_now: Lever le gel
  none: Aucune de ces unités ne déclare de gel.

describe:
  title: Modifier la description
  lead: Un champ à plusieurs valeurs, ou dont la langue est précisée, n’est pas proposé ici.

move:
  title: Reclasser
  lead: Ajoutez un parent, retirez-en un, ou les deux. Les unités héritent alors de leurs nouveaux
    parents.
  find: Chercher le nouveau parent, par ses mots ou son identifiant
  join: Rattacher à
  flattens: Cette sélection comprend une descendance, dont chaque unité serait rattachée directement
    au nouveau parent. Pour déplacer une branche telle quelle, ne sélectionnez que son sommet.
  leave: Détacher de
  submit: Reclasser
