format:
  sizes: o ko Mo Go To Po
  day: d MMM y
  first_of_month: d'er' MMM y

nav:
  skip: Aller au contenu
  main: Menu principal
  tree: Arborescence
  search: Recherche
  selection: Sélection
  elimination: Élimination
  forecast: Prévision
  transfers: Versements
  register: Registre des fonds
  referential: Référentiel
  logbook: Journal
  tenant: Tenant {tenant}
  other_language: English
  sign_in: Se connecter
  sign_out: Se déconnecter
  signed_out: Votre session est fermée
  signed_out_lead: Sur un poste partagé, déconnectez-vous aussi de votre fournisseur d’identité.

common:
  'yes': Oui
  'no': Non
  all: Tout
  units:
  - '{count} unité'
  - '{count} unités'
  id: Identifiant
  details: Détail
  before: Avant
  after: Après
  save: Enregistrer
  remove: Retirer
  filter: Filtrer
  dry_run: Essai à blanc
  nothing_yet: Rien pour l’instant.
  pages: Pages
  first_page: Première page
  next_page: Page suivante

preferences:
  title: Votre compte
  name: Votre nom
  name_hint: 'Il figure au journal. Cette console n’a pas d’authentification : il n’est pas
    vérifié.'
  tenant: Tenant
  contract: Contrat d’accès
  contract_hint: Laissez vide pour voir tout le tenant.
  granted: 'Vous avez accès à : {names}'
  roles: Vos rôles sur ce tenant

failure:
  missing: Introuvable
  title: Action impossible
  home: Retour à l’accueil
  back: Retour à la page précédente
  invalid: La demande n’a pas été comprise.
  invalid_field: Une valeur est absente ou incorrecte.
  bad_value: « {value} » n’est pas une valeur admise ici.
  not_a_number: « {value} » n’est pas un nombre entier, ou est trop grand.
  not_a_date: « {value} » n’est pas une date. Écrivez par exemple 1914, 11/1918 ou 11/11/1918.
  unknown_user: L’archive ne vous connaît pas. Demandez une habilitation à son exploitant.
  forbidden: Vos rôles, votre tenant ou votre contrat d’accès ne le permettent pas.
  not_found: Cet élément n’existe pas, n’existe plus, ou votre contrat d’accès le masque.
  sent_already: Ce formulaire a déjà été envoyé avec d’autres valeurs. Vérifiez-le, puis renvoyez-le.
  wrong_state: Ce n’est pas possible à ce stade.
  stale: L’unité a été modifiée depuis l’ouverture du formulaire. Ouvrez-le à nouveau.
  past_limit: La taille dépasse la limite admise.
  unavailable: Un service ne répond pas. Si vous avez demandé une modification, consultez le
    journal avant de recommencer.
  damaged: L’objet conservé est absent ou altéré. Prévenez l’exploitant de l’archive.
  internal: Une erreur interne s’est produite. Le détail figure dans les traces du serveur.
  other_host: La console ne répond pas sous ce nom d’hôte.
  no_token: 'Le formulaire a expiré ou vient d’un autre site. Rien n’a été modifié : rechargez-le
    et recommencez.'
  other_scope: Vous avez changé de tenant ou de contrat depuis l’ouverture du formulaire. Rien
    n’a été modifié.
  signed_out: 'Votre session a pris fin. Rien n’a été modifié : reconnectez-vous.'
  no_proxy: Cette requête n’est pas passée par le portail d’authentification.
  provider: Le fournisseur d’identité n’a pas confirmé votre identité.
  no_claim: Le fournisseur d’identité n’a pas transmis d’attribut « {value} » vérifié.
  no_selection: Aucune unité n’est sélectionnée.
  nothing_ticked: Cochez au moins une unité.
  basket_full: Une sélection réunit au plus {value} éléments. Ajoutez un parent avec sa descendance,
    ou prenez tout le résultat d’une recherche.
  no_change: Le formulaire ne demande aucune modification.
  no_file: Choisissez un fichier.
  wrong_count: Ce n’est pas le nombre d’unités qui seraient détruites à cet instant. Rien n’a
    été détruit.
