apiVersion: apps/v1
kind: Deployment
metadata:
  name: chartrier
spec:
  selector:
    matchLabels:
      app.kubernetes.io/name: chartrier
  # Callers find replicas through a DNS cache, so an old one stays until they can see the new one.
  minReadySeconds: 30
  strategy:
    rollingUpdate:
      maxUnavailable: 0
      maxSurge: 1
  template:
    metadata:
      labels:
        app.kubernetes.io/name: chartrier
        app.kubernetes.io/part-of: chartrier
    spec:
      automountServiceAccountToken: false
      # The links would be variables named CHARTRIER_*, like the settings.
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        seccompProfile:
          type: RuntimeDefault
      # Longer than CHARTRIER_DRAIN_SECONDS.
      terminationGracePeriodSeconds: 40
      topologySpreadConstraints:
        - topologyKey: kubernetes.io/hostname
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels:
              app.kubernetes.io/name: chartrier
      containers:
        - name: chartrier
          image: chartrier:1.0.0
          command: [chartrier, serve, $(SERVICE)]
          envFrom:
            - configMapRef: {name: chartrier-settings}
            - secretRef: {name: chartrier-store}
          env:
            - name: SERVICE
              valueFrom:
                fieldRef:
                  fieldPath: metadata.labels['app.kubernetes.io/component']
            - name: PGUSER
              valueFrom:
                secretKeyRef: {name: chartrier-SERVICE-database, key: username}
            - name: PGPASSWORD
              valueFrom:
                secretKeyRef: {name: chartrier-SERVICE-database, key: password}
          ports:
            - {name: grpc, containerPort: 7600}
            - {name: metrics, containerPort: 9600}
          # The kubelet's own gRPC probe cannot show a client certificate.
          startupProbe:
            exec: &probe
              command: [chartrier, probe]
            timeoutSeconds: 10
            periodSeconds: 3
            failureThreshold: 40
          readinessProbe:
            exec: *probe
            timeoutSeconds: 10
            periodSeconds: 15
          livenessProbe:
            exec: *probe
            timeoutSeconds: 10
            periodSeconds: 30
            failureThreshold: 5
          resources:
            requests: {cpu: 500m, memory: 512Mi}
            limits: {memory: 2Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
          volumeMounts:
            - {name: tls, mountPath: /etc/chartrier/tls, readOnly: true}
            - {name: grants, mountPath: /etc/chartrier/grants, readOnly: true}
            - {name: scratch, mountPath: /tmp}
      volumes:
        - name: tls
          secret: {secretName: chartrier-SERVICE-tls, defaultMode: 0440}
        - name: grants
          configMap: {name: chartrier-grants}
        - name: scratch
          emptyDir: {sizeLimit: 4Gi}
