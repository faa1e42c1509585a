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
  earliest: Elle pourra être éliminée au plus tôt le {day}.
  never: En l’état, elle ne sera jamais éliminable.
  this_unit: cette unité
  hidden_unit: une unité que vous ne pouvez pas voir
  named_unit: "«\u00a0{title}\u00a0»"
  through: L’héritage passe par {parent}.

# For each obstacle: what it is, then what would clear it.
obstacles:
  HOLD:
    - Le gel {rule}, posé sur {source}, n’a pas de fin.
    - Levez le gel sur {source}.
  HOLD_THAT_ENDS:
    - Le gel {rule}, posé sur {source}, dure jusqu’au {end}.
    - Attendez, ou levez le gel sur {source}.
  RULE_RUNNING:
    - La règle {rule} de {agency}, déclarée sur {source}, court jusqu’au {end}.
    - Attendez, ou corrigez la règle si elle est erronée.
  RULE_WITHOUT_START:
    - La règle {rule} de {agency}, déclarée sur {source}, n’a pas de date de début, donc pas de fin.
    - Donnez-lui une date de début sur {source}.
  RULE_UNLIMITED:
    - La règle {rule} de {agency}, déclarée sur {source}, est illimitée.
    - Si elle ne doit pas s’appliquer, remplacez-la ou bloquez-la sur cette unité.
  NO_RULE:
    - "{agency} prévoit de détruire {source}, mais aucune de ses DUA ne dit quand."
    - Déclarez une DUA et sa date de début sur {source}.
  KEEP:
    - Le sort final de {agency}, déclaré sur {source}, est la conservation.
    - Si c’est une erreur, choisissez la destruction comme sort final sur {source}.
  IMPLICIT_KEEP:
    - "{agency} n’a déclaré aucun sort final pour {source}, ce qui vaut conservation."
    - Déclarez une DUA, avec la destruction pour sort final, sur {source}.
  KEEP_AND_DESTROY:
    - Deux sorts finaux s’appliquent pour {agency}. La conservation a pour origine {source}.
    - Déclarez le sort final sur cette unité même, ce qui remplace les deux.
  NO_FINAL_ACTION:
    - La règle {rule} de {agency}, déclarée sur {source}, s’applique sans sort final de ce service.
    - Bloquez {rule} sur cette unité, ou déplacez celle-ci pour qu’elle ne soit plus sous {source}.
  SHARED_PARENT:
    - Par {source}, l’unité est éliminable pour {agency} et à conserver pour {others}.
    - Réglez le désaccord sur {source} ou plus haut, car un même lien porte les deux positions.
  DESCENDANTS:
    - "Unités descendantes non éliminables à cette date\u00a0: {count}."
    - Déplacez-les, ou attendez qu’elles soient éliminables aussi.
  HIDDEN_DESCENDANTS:
    - Des unités descendantes que vous ne pouvez pas voir sont à conserver.
    - Adressez-vous à une personne qui voit tout le tenant.
  APPROVAL:
    - Le tenant exige un visa pour éliminer cette unité.
    - Analysez-la, demandez son élimination, puis faites viser la demande.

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
  states: {PENDING: En attente de visa, APPROVED: Visée, REFUSED: Refusée}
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
  recorded_by: saisi par
  reference: Réf.
  signature: Nom, date et signature
  eliminations: Élimination
  under_way: en cours
  not_destroyed: Unités visées et non détruites à ce titre
