apiVersion: postgresql.cnpg.io/v1
kind: Cluster
metadata:
  name: chartrier-postgres
spec:
  instances: 3
  storage:
    size: 200Gi
  resources:
    requests: {cpu: "2", memory: 8Gi}
    limits: {memory: 8Gi}
  postgresql:
    # A failover must not lose a hold that was acknowledged.
    synchronous: {method: any, number: 1}
    parameters:
      # Twenty for each replica, with every service at its most and in a rollout.
      max_connections: "450"
      shared_buffers: 2GB
      work_mem: 32MB
      max_wal_size: 8GB
      random_page_cost: "1.1"
      # A failed statement and its details would copy archive content into the log.
      log_min_error_statement: panic
      log_error_verbosity: terse
  bootstrap:
    initdb:
      database: chartrier
      owner: chartrier
      encoding: UTF8
      localeCollate: C.UTF-8
      localeCType: C.UTF-8
      postInitApplicationSQLRefs:
        configMapRefs:
          - {name: chartrier-schemas, key: schemas.sql}
  managed:
    roles:
      - name: chartrier_referential
        login: true
        passwordSecret: {name: chartrier-referential-database}
      - name: chartrier_ingest
        login: true
        passwordSecret: {name: chartrier-ingest-database}
      - name: chartrier_access
        login: true
        passwordSecret: {name: chartrier-access-database}
      - name: chartrier_elimination
        login: true
        passwordSecret: {name: chartrier-elimination-database}
