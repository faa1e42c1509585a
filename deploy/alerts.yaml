# Prometheus rules. They expect one job for each service, named chartrier-SERVICE.
groups:
  - name: chartrier
    rules:
      - alert: ChartrierServiceDown
        # With no pod left there is no target, and so no `up` to be zero.
        expr: >-
          max by (job) (up{job=~"chartrier-.*"}) == 0
          or absent(up{job="chartrier-referential"}) or absent(up{job="chartrier-ingest"})
          or absent(up{job="chartrier-access"}) or absent(up{job="chartrier-elimination"})
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: No replica of {{ $labels.job }} answers.
      - alert: ChartrierOutage
        expr: sum by (job) (increase(chartrier_outages_total[2m])) > 0
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: The database, the bucket or another service does not answer {{ $labels.job }}.
      - alert: ChartrierOperationFatal
        expr: max by (job) (chartrier_operations{state="fatal"}) > 0
        labels: {severity: warning}
        annotations:
          summary: An operation of {{ $labels.job }} waits to be resumed or cancelled.
      - alert: ChartrierStoreAwaitsAdoption
        expr: max(chartrier_store_awaits_adoption) > 0
        labels: {severity: critical}
        annotations:
          summary: The database has no custody of its object store. Run `chartrier store get`.
      - alert: ChartrierBacklog
        expr: max by (job) (chartrier_operations{state="queued"}) > 100
        for: 30m
        labels: {severity: warning}
        annotations:
          summary: Operations wait for a worker of {{ $labels.job }}.
      - alert: ChartrierLockHeldLong
        expr: max(chartrier_lock_age_seconds) > 3600
        labels: {severity: warning}
        annotations:
          summary: The platform lock has been held for an hour. Run `chartrier lock`.
      - alert: ChartrierSecurityAlert
        # A series begins at its first count, in which `increase` sees no rise.
        expr: >-
          increase(chartrier_security_alerts_total[15m]) > 0
          or (chartrier_security_alerts_total unless chartrier_security_alerts_total offset 15m)
        labels: {severity: critical}
        annotations:
          summary: A change to tenant {{ $labels.tenant }} was refused as a threat to the archive.
      - alert: ChartrierCallsFailing
        expr: >-
          sum by (job, code)
          (increase(chartrier_calls_total{code=~"INTERNAL|DATA_LOSS|RESOURCE_EXHAUSTED"}[10m])) > 0
        labels: {severity: warning}
        annotations:
          summary: Calls to {{ $labels.job }} end {{ $labels.code }}.
      - alert: ChartrierCertificateEnding
        expr: (chartrier_certificate_expiry_timestamp_seconds > 0) - time() < 14 * 86400
        labels: {severity: warning}
        annotations:
          summary: The certificate of {{ $labels.job }} ends within two weeks.
      - alert: ChartrierFilesNotReloaded
        expr: max by (job) (chartrier_files_not_reloaded) > 0
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.job }} cannot use its new certificate or grants file."
