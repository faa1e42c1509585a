thousands: "\u202f"
decimal: ","
sizes: [o, ko, Mo, Go, To]
day: "{day}/{month}/{year}"

why:
  can_go: Au {day}, cette unité est éliminable.
  can_go_together: Au {day}, cette unité est éliminable, avec sa descendance ({count}).
  KEEP: Au {day}, cette unité est à conserver.
  CONFLICT: Au {day}, cette unité est échue, mais un conflit empêche son élimination.
  DESTROY: Au {day}, cette unité est échue, mais ne peut être éliminée avant sa descendance.
  refused: Au {day}, cette unité est échue, mais un refus de visa la retient.
  earliest: Elle pourra être éliminée au plus tôt le {day}.
  never: En l’état, elle ne sera jamais éliminable.
  this_unit: cette unité
  hidden_unit: une unité que vous ne pouvez pas voir
  named_unit: "«\u00a0{title}\u00a0»"
  through: L’héritage passe par {parent}.

# For each obstacle: what it is, then what to do.
obstacles:
  HOLD:
    - Le gel {rule}, posé sur {source}, n’a pas de fin.
    - L’unité reste tant que le demandeur du gel posé sur {source} n’y met pas fin.
  HOLD_THAT_ENDS:
    - Le gel {rule}, posé sur {source}, dure jusqu’au {end}.
    - Attendez cette date.
  RULE_RUNNING:
    - La règle {rule} de {agency}, déclarée sur {source}, court jusqu’au {end}.
    - Attendez cette date.
  RULE_WITHOUT_START:
    - La règle {rule} de {agency}, déclarée sur {source}, n’a pas de date de début, donc pas de fin.
    - Donnez-lui une date de début sur {source}.
  RULE_UNLIMITED:
    - La règle {rule} de {agency}, déclarée sur {source}, est illimitée.
    - Conservez l’unité. Seul {agency} peut en décider autrement, en revoyant sa règle sur {source}.
  NO_RULE:
    - "{agency} prévoit de détruire {source}, mais aucune de ses DUA ne dit quand."
    - Déclarez une DUA et sa date de début sur {source}.
  KEEP:
    - Le sort final de {agency}, déclaré sur {source}, est la conservation.
    - Conservez l’unité. Seul {agency} peut en décider autrement, en revoyant son choix sur {source}.
  IMPLICIT_KEEP:
    - "{agency} n’a déclaré aucun sort final pour {source}, ce qui vaut conservation."
    - Demandez à {agency} de fixer une DUA et un sort final sur {source}.
  KEEP_AND_DESTROY:
    - Deux sorts finaux s’appliquent pour {agency}. La conservation a pour origine {source}.
    - Demandez à {agency} lequel des deux vaut. D’ici là, l’unité reste.
  NO_FINAL_ACTION:
    - La règle {rule} de {agency}, déclarée sur {source}, s’applique sans sort final de ce service.
    - Demandez à {agency} de fixer un sort final sur {source}. D’ici là, l’unité reste.
  SHARED_PARENT:
    - Par {source}, l’unité est éliminable pour {agency} et à conserver pour {others}.
    - Réglez le désaccord sur {source} ou plus haut, car un même lien porte les deux positions.
  DESCENDANTS:
    - "Unités descendantes non éliminables à cette date\u00a0: {count}."
    - Laissez-les en place, avec ce dont elles héritent ici. Cette unité reste aussi longtemps qu’elles.
  HIDDEN_DESCENDANTS:
    - Des unités descendantes que vous ne pouvez pas voir sont à conserver.
    - Adressez-vous à une personne qui voit tout le tenant.
  APPROVAL:
    - Le tenant exige un visa pour éliminer cette unité.
    - Analysez-la, demandez son élimination, puis faites viser la demande.
  REFUSED:
    - L’élimination de cette unité a été refusée.
    - Elle ne peut être éliminée qu’au titre d’une demande ultérieure, visée par toutes les parties.
  REFUSED_BELOW:
    - "Unités descendantes dont l’élimination a été refusée\u00a0: {count}."
    - Elles ne peuvent être éliminées qu’au titre d’une demande ultérieure, visée par toutes les parties.

document:
  list: Bordereau d’élimination
  certificate: Certificat de destruction
  list_preamble: >-
    Le service d’archives demande l’autorisation d’éliminer les archives décrites ci-dessous, dont
    la durée d’utilité administrative est échue à la date de référence. Chacune sera réexaminée
    avant sa destruction, et rien ne peut être ajouté à ce bordereau.
  certificate_preamble: >-
    Les archives décrites ci-dessous ont été détruites, en vertu des visas donnés à cette demande.
    Les objets qu’une autre unité utilise encore ont été conservés et ne sont pas comptés.
  default_reason: La durée d’utilité administrative est échue, et le sort final est la destruction.
  request: Demande
  state: État
  states: {PENDING: En attente de visa, APPROVED: Visée, REFUSED: Refusée, WITHDRAWN: Retirée}
  requested: Demandée le
  by: par
  reference_day: Date de référence
  archival_agency: Service d’archives
  control_authority: Autorité de contrôle
  originating_agency: Service producteur
  reason: Motif
  digest: Empreinte du bordereau (SHA-256)
  summary: Récapitulatif
  holding_units: Arbre de positionnement
  total: Total
  units: Unités
  objects: Objets
  bytes: Octets
  volume: Volume
  unit: Unité
  title: Intitulé
  dates: Dates extrêmes
  start_date: Date de début
  end_date: Date de fin
  rules: DUA
  due: Échéance
  erased: Unité détruite depuis, description effacée
  approvals: Visas
  approved: Accord
  refused: Refus
  lines_refused: "Lignes écartées\u00a0:"
  line_refused: (refusée, à conserver)
  other_agencies: Autres services ayant des droits
  recorded_by: saisi par
  reference: Réf.
  signature: Nom, date et signature
  eliminations: Élimination
  under_way: en cours
  not_destroyed: Unités visées et non détruites à ce titre
  reservation: Réserve
  versioning:
    ENABLED: Le stockage garde les anciennes versions. Les fichiers et les paquets qui les ont apportés y restent lisibles.
    SUSPENDED: Le stockage a gardé d’anciennes versions. Les fichiers et les paquets de cette époque y restent lisibles.
    UNKNOWN: Il n’a pas été possible de savoir si le stockage garde d’anciennes versions des fichiers.
  versioning_remedy: La destruction sera complète quand l’exploitant aura supprimé ces versions, ou les aura fait expirer.
