apiVersion: v1
kind: Service
metadata:
  name: chartrier-postgres
spec:
  selector:
    app.kubernetes.io/name: chartrier-postgres
  ports:
    - port: 5432
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: chartrier-postgres
spec:
  serviceName: chartrier-postgres
  selector:
    matchLabels:
      app.kubernetes.io/name: chartrier-postgres
  volumeClaimTemplates:
    - metadata:
        name: data
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: {storage: 10Gi}
  template:
    metadata:
      labels:
        app.kubernetes.io/name: chartrier-postgres
        app.kubernetes.io/part-of: chartrier
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 999
        runAsGroup: 999
        fsGroup: 999
        seccompProfile:
          type: RuntimeDefault
      containers:
        - name: postgres
          readinessProbe:
            tcpSocket: {port: 5432}
          resources:
            requests: {cpu: 200m, memory: 512Mi}
            limits: {memory: 2Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
          image: postgres:17-bookworm
          args:
            - -c
            - max_connections=450
            # A failed statement and its details would copy archive content into the log.
            - -c
            - log_min_error_statement=panic
            - -c
            - log_error_verbosity=terse
          env:
            - {name: PGDATA, value: /var/lib/postgresql/data/cluster}
            - {name: POSTGRES_DB, value: chartrier}
            # An index in this order survives an upgrade of the image's C library.
            - {name: POSTGRES_INITDB_ARGS, value: --encoding=UTF8 --locale=C.UTF-8}
            - name: POSTGRES_PASSWORD
              valueFrom:
                secretKeyRef: {name: chartrier-postgres, key: password}
          volumeMounts:
            - {name: data, mountPath: /var/lib/postgresql/data}
            - {name: first-start, mountPath: /docker-entrypoint-initdb.d}
            - {name: scratch, mountPath: /var/run/postgresql, subPath: run}
            - {name: scratch, mountPath: /tmp, subPath: tmp}
            - {name: shared-memory, mountPath: /dev/shm}
      volumes:
        # A pod's own 64 MB are too few for a parallel query on a large archive.
        - name: shared-memory
          emptyDir: {medium: Memory, sizeLimit: 512Mi}
        - name: scratch
          emptyDir: {}
        - name: first-start
          projected:
            sources:
              - configMap:
                  name: chartrier-schemas
                  items: [{key: schemas.sql, path: 1-schemas.sql}]
              - secret:
                  name: chartrier-postgres
                  items: [{key: passwords.sql, path: 2-passwords.sql}]
