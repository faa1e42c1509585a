step:
  select: Sélection
  analyse: Analyse
  review: Examen
  approve: Visa
  confirm: Confirmation
  report: Rapport

elimination:
  lead: Choisissez d’abord quoi analyser. Rien n’est détruit avant votre confirmation, nombre
    d’unités à l’appui.
  due: Ce qui est échu
  due_hint: Les unités dont la DUA est échue et dont le sort final est la destruction.
  mine: Ma sélection
  mine_hint: Les unités et les branches que vous avez réunies.
  all_hint: Toutes les unités que vous voyez, plans de classement et arbres compris.
  requests: Demandes d’élimination
  analyses: Dernières analyses
  eliminations: Dernières éliminations

analyse:
  title: Analyser pour élimination
  lead: L’analyse donne à chaque unité son statut d’élimination à une date. Elle ne modifie
    rien.
  date_hint: Passée, présente ou future.
  threshold: Seuil
  threshold_hint: 'Nombre maximal d’unités. Vide : la limite de la plateforme.'
  submit: Lancer l’analyse

review:
  title: Résultat de l’analyse au {day}
  lead: 'Une unité en conflit reste tant que vous n’avez pas tranché : sa page dit comment.
    La demande porte sur les unités éliminables que vos filtres retiennent.'
  request: Demander le visa
  eliminate: Éliminer sans visa
  after_children: Détruite seulement si tous ses enfants le sont

request:
  title: Demande d’élimination
  draft_lead: Le bordereau est figé, puis soumis à chaque service producteur et à l’autorité
    de contrôle. Une unité retenue par un enfant en est écartée.
  archival_agency: Service d’archives
  reason: Motif
  printed: Ces trois mentions, facultatives, sont imprimées sur le bordereau.
  submit: Établir le bordereau
  requester: Demandeur
  state: État
  objects:
  - '{count} objet'
  - '{count} objets'
  print_list: Imprimer le bordereau
  print_certificate: Imprimer le certificat
  proceed: Passer à l’élimination
  decisions: Visas
  party: Signataire
  decision: Décision
  reference: Référence
  reference_hint: Celle du courrier ou du visa.
  approved: Accord
  refused: Refus
  awaited: Attendu
  four_eyes: 'Vous avez établi cette demande : une autre personne doit saisir les décisions.'
  other_name: Faute d’authentification ici, cette personne donne son nom
  switch: Continuer sous ce nom
  record: Saisir une décision
  record_now: Enregistrer définitivement
  withdraw: Retirer la demande
  leave_out: Écarter de mon accord
  one_page: Seules les lignes cochées sur cette page sont écartées de l’accord. Pour en écarter sur
    plusieurs pages, refusez, et demandez un bordereau sans elles.
  but:
  - 'sauf {count} ligne'
  - 'sauf {count} lignes'
  other_agency:
  - '{agency} a des droits sur {count} de ces unités, sans l’avoir produite. Il ne signe pas.'
  - '{agency} a des droits sur {count} de ces unités, sans les avoir produites. Il ne signe pas.'
  list: Unités du bordereau
  rules: DUA
  documents: Fichiers à transmettre
  csv: Le bordereau, en CSV
  to_agency: 'Demande SEDA : {agency}'
  to_authority: 'Demande SEDA : autorité de contrôle'
  notification: 'Notification SEDA : {agency}'

confirm:
  title: Confirmer l’élimination
  lead: 'Les unités disparaissent pour toujours, avec les objets qu’aucune autre n’utilise.
    Chacune est réexaminée au moment de sa destruction : un gel posé entre-temps est respecté.'
  see_request: Voir la demande
  count:
  - '{count} unité sera détruite'
  - '{count} unités seront détruites'
  nothing: Rien ne serait détruit
  among: Certaines d’entre elles appellent une vérification.
  kept:
  - '{count} unité sélectionnée restera :'
  - '{count} unités sélectionnées resteront :'
  type: Pour confirmer, saisissez le nombre d’unités à détruire
  submit: Détruire définitivement
  back: Ne rien détruire
  recount: Recompter

report:
  subject: Unité ou groupe d’objets
  unit: Unité
  object_group: Groupe d’objets
  status: Statut
  reasons: Motifs

forecast:
  lead: Ce qui deviendra éliminable, et quand, si les règles, les gels et les rattachements
    ne changent pas. Une unité compte même si l’une de celles qu’elle contient la retient.
  chart: Par année et par service producteur
  measure: Mesure
  due: Échu
  others: Autres services
  when: Échéance
  none: Rien n’est appelé à devenir éliminable.

lock:
  free: Le verrou est libre.
  purpose: Une seule élimination ou un seul reclassement s’exécute à la fois sur la plateforme.
  held: 'Le verrou est pris depuis le {since} : aucune autre élimination ni aucun reclassement
    ne peut commencer.'
  elsewhere: Un autre tenant le détient.
