# Example alerts for Prometheus: name this file under rule_files. They take the
# gateway's job to be "isthmus". The thresholds are a start: fit them to your traffic.
groups:
  - name: isthmus-calls
    rules:
      - alert: IsthmusEmergencyCallFailed
        expr: increase(isthmus_emergency_failures_total{direction="in"}[10m]) > 0
        labels: {severity: critical}
        annotations: {summary: "An emergency call from {{ $labels.trunk }} has failed"}

      - alert: IsthmusEmergencyCallRefused
        expr: increase(isthmus_sip_emergency_refusals_total[10m]) > 0 or increase(isthmus_isup_emergency_refusals_total[10m]) > 0
        labels: {severity: critical}
        annotations: {summary: "An emergency call was refused before it became a call: /api/refusals has its source"}

      # Scanners raise these counts on a listener that the Internet can reach.
      - alert: IsthmusUnknownSource
        expr: sum without (reason) (increase(isthmus_sip_refusals_total{reason=~"unknown_source|unanswered_challenge"}[10m])) > 5
        labels: {severity: warning}
        annotations: {summary: "Requests come from an address that is no trunk's peer: /api/refusals has it"}

      # Each call that passes a draining trunk over counts as a failed attempt on it.
      - alert: IsthmusCallsFailing
        expr: |
          sum without (outcome) (increase(isthmus_call_outcomes_total{outcome=~"failed|dropped"}[10m]))
            / (sum without (outcome) (increase(isthmus_call_outcomes_total[10m])) >= 20) > 0.1
            unless ignoring (direction) max_over_time(isthmus_trunk_draining[10m]) == 1
        for: 5m
        labels: {severity: critical}
        annotations: {summary: "Over 10% of calls fail on {{ $labels.trunk }} ({{ $labels.direction }})"}

      - alert: IsthmusAnswerRatioLow
        expr: |
          increase(isthmus_call_answers_total{direction="out"}[15m])
            / (increase(isthmus_call_attempts_total{direction="out"}[15m]) >= 50) < 0.3
            unless ignoring (direction) max_over_time(isthmus_trunk_draining[15m]) == 1
        for: 15m
        labels: {severity: warning}
        annotations: {summary: "Under 30% of calls to {{ $labels.trunk }} are answered"}

      - alert: IsthmusSetupSlow
        expr: |
          histogram_quantile(0.95, rate(isthmus_call_setup_delay_seconds_bucket{direction="out"}[10m])) > 8
            and increase(isthmus_call_setup_delay_seconds_count[10m]) >= 20
        for: 10m
        labels: {severity: warning}
        annotations: {summary: "One call in 20 to {{ $labels.trunk }} takes over 8 s to ring"}

      - alert: IsthmusNearCallLimit
        expr: sum without (trunk, direction) (isthmus_calls_in_progress{direction="in"}) / isthmus_call_limit > 0.9
        for: 5m
        labels: {severity: warning}
        annotations: {summary: "Calls are above 90% of limits.calls"}

      - alert: IsthmusOverloaded
        expr: increase(isthmus_sip_overload_refusals_total[5m]) > 0
        labels: {severity: critical}
        annotations: {summary: "Calls from {{ $labels.trunk }} are refused for lack of CPU"}

  - name: isthmus-trunks
    rules:
      - alert: IsthmusTrunkDown
        expr: isthmus_trunk_state{state="down"} == 1 unless ignoring (state) isthmus_trunk_draining == 1
        for: 1m
        labels: {severity: critical}
        annotations: {summary: "Trunk {{ $labels.trunk }} is down"}

      - alert: IsthmusTrunkDegraded
        expr: isthmus_trunk_state{state="degraded"} == 1 unless ignoring (state) isthmus_trunk_draining == 1
        for: 10m
        labels: {severity: warning}
        annotations: {summary: "A peer, link or circuit of {{ $labels.trunk }} is out of service"}

      - alert: IsthmusCircuitsNearlyFull
        expr: |
          sum without (state) (isthmus_circuits{state="busy"})
            / sum without (state) (isthmus_circuits{state=~"busy|idle"}) > 0.9
        for: 5m
        labels: {severity: warning}
        annotations: {summary: "Over 90% of the circuits in service on {{ $labels.trunk }} are busy"}

      - alert: IsthmusSignallingUnstable
        expr: increase(isthmus_link_changeovers_total[15m]) > 3 or increase(isthmus_m3ua_associations_lost_total[15m]) > 3
        labels: {severity: warning}
        annotations: {summary: "A link or association of {{ $labels.trunk }} keeps failing"}

  - name: isthmus-gateway
    rules:
      - alert: IsthmusDown
        expr: up{job="isthmus"} == 0
        for: 1m
        labels: {severity: critical}
        annotations: {summary: "The gateway does not answer scrapes"}

      - alert: IsthmusRecordsFailing
        expr: increase(isthmus_record_errors_total[5m]) > 0
        labels: {severity: critical}
        annotations: {summary: "The file of call records gives errors: is the disk full?"}

      - alert: IsthmusRecordsLost
        # The second half is for a line that a crash has torn, which is counted before the first scrape.
        expr: |
          increase(isthmus_dropped_total{what="records"}[1h]) > 0
            or isthmus_dropped_total{what="records"} > 0 and ignoring (what) time() - process_start_time_seconds < 3600
        labels: {severity: critical}
        annotations: {summary: "Call records have been lost"}

      - alert: IsthmusTelemetryDropped
        expr: increase(isthmus_dropped_total{what!="records"}[5m]) > 0
        for: 10m
        labels: {severity: warning}
        annotations: {summary: "The gateway is dropping {{ $labels.what }}"}

      - alert: IsthmusReloadRefused
        expr: isthmus_last_reload_refused == 1
        for: 5m
        labels: {severity: warning}
        annotations: {summary: "The last reload was refused, so the files are not what is running"}
