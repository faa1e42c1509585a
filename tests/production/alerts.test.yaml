rule_files: [../../deploy/alerts.yaml]
tests:
  - interval: 1m
    input_series:
      - series: chartrier_lock_age_seconds{job="chartrier-elimination"}
        values: 0+60x70
      - series: chartrier_security_alerts_total{tenant="2"}
        values: _x20 1x50
      - series: chartrier_certificate_expiry_timestamp_seconds{job="without-tls"}
        values: 0x70
      - series: chartrier_certificate_expiry_timestamp_seconds{job="chartrier-access"}
        values: 86400x70
      - {series: 'up{job="chartrier-referential"}', values: 1x70}
      - {series: 'up{job="chartrier-ingest"}', values: 1x70}
      - {series: 'up{job="chartrier-access"}', values: 1x10 0x60}
      - {series: 'up{job="chartrier-elimination"}', values: 1x10 stale}
    alert_rule_test:
      - {eval_time: 10m, alertname: ChartrierServiceDown, exp_alerts: []}
      - eval_time: 14m
        alertname: ChartrierServiceDown
        exp_alerts:
          - exp_labels: {severity: critical, job: chartrier-access}
            exp_annotations: {summary: No replica of chartrier-access answers.}
          - exp_labels: {severity: critical, job: chartrier-elimination}
            exp_annotations: {summary: No replica of chartrier-elimination answers.}
      - {eval_time: 59m, alertname: ChartrierLockHeldLong, exp_alerts: []}
      - eval_time: 62m
        alertname: ChartrierLockHeldLong
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations:
              summary: The platform lock has been held for an hour. Run `chartrier lock`.
      - eval_time: 22m
        alertname: ChartrierSecurityAlert
        exp_alerts:
          - exp_labels: {severity: critical, tenant: "2"}
            exp_annotations:
              summary: A change to tenant 2 was refused as a threat to the archive.
      - {eval_time: 60m, alertname: ChartrierSecurityAlert, exp_alerts: []}
      - eval_time: 5m
        alertname: ChartrierCertificateEnding
        exp_alerts:
          - exp_labels: {severity: warning, job: chartrier-access}
            exp_annotations:
              summary: The certificate of chartrier-access ends within two weeks.
