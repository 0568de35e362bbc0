# Example rules for Prometheus. docs/operations.md says what to do about each.
groups:
  - name: sinter
    rules:
      - alert: SinterServerDown
        expr: up{job="sinter"} == 0 or sinter_ready == 0
        for: 5m
        labels: {severity: warning}
        annotations: {summary: "{{ $labels.instance }} is down or not ready"}

      - alert: SinterNoLeader
        expr: absent(sinter_coordinator_leading == 1)
        for: 1m
        labels: {severity: critical}
        annotations: {summary: "No coordinator leads, so a dead server's regions stay unserved"}

      - alert: SinterRegionsUnserved
        expr: sinter_cluster_regions_unserved > 0
        for: 1m
        labels: {severity: critical}
        annotations: {summary: "{{ $value }} regions have no server"}

      - alert: SinterLeaseLapses
        expr: avg_over_time(sinter_lease_held[10m]) < 0.95
        for: 10m
        labels: {severity: warning}
        annotations: {summary: "{{ $labels.instance }} keeps losing touch with ZooKeeper"}

      - alert: SinterRegionsTroubled
        expr: sinter_regions_troubled > 0
        for: 2m
        labels: {severity: critical}
        annotations: {summary: "{{ $labels.instance }} has regions with damage or failing upkeep"}

      - alert: SinterWritesStalled
        expr: sinter_regions_stalled > 0 or rate(sinter_refused_writes_total[5m]) > 0
        for: 10m
        labels: {severity: warning}
        annotations: {summary: "{{ $labels.instance }} slows or refuses writes"}

      - alert: SinterCompactionBehind
        expr: sinter_compaction_oldest_job_seconds > 3600
        for: 10m
        labels: {severity: warning}
        annotations: {summary: "A compaction has been unfinished for {{ $value | humanizeDuration }}"}

      - alert: SinterCompactionsFailing
        expr: sinter_compaction_jobs{state="set-aside"} > 0 or sinter_slices_backing_off > 0
        for: 10m
        labels: {severity: warning}
        annotations: {summary: "Compactions keep failing, as {{ $labels.instance }} reports"}

      - alert: SinterCacheMisses
        expr: >-
          rate(sinter_cache_misses_total[15m]) > 100
          and rate(sinter_cache_misses_total[15m]) > rate(sinter_cache_hits_total[15m]) / 4
        for: 30m
        labels: {severity: warning}
        annotations: {summary: "Over a fifth of the reads on {{ $labels.instance }} go to storage"}

      - alert: SinterCollectorStopped
        expr: sinter_collector_stopped > 0
        for: 30m
        labels: {severity: warning}
        annotations: {summary: "Replaced files are no longer deleted, so storage grows"}

      - alert: SinterHeapPressure
        expr: sum by (instance) (rate(jvm_gc_pause_seconds_sum{job="sinter"}[5m])) > 0.1
        for: 10m
        labels: {severity: warning}
        annotations: {summary: "{{ $labels.instance }} spends over a tenth of its time in garbage collection"}

      - alert: SinterCertificateExpires
        expr: sinter_certificate_expiry_seconds - time() < 21 * 86400
        labels: {severity: warning}
        annotations: {summary: "The certificate of {{ $labels.instance }} expires in {{ $value | humanizeDuration }}"}
