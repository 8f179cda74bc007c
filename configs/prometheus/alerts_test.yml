# For promtool test rules. Each alert gets series that must fire it, and others that must not.
rule_files: [alerts.yml]
tests:
  - interval: 1m
    input_series:
      - {series: 'isthmus_sip_emergency_refusals_total{instance="a"}', values: '0x4 1x10'}
      - {series: 'isthmus_sip_emergency_refusals_total{instance="b"}', values: '0x14'}
      - {series: 'isthmus_isup_emergency_refusals_total{instance="c"}', values: '0x4 1x10'}
      - {series: 'isthmus_sip_refusals_total{instance="a",reason="unanswered_challenge"}', values: '0x4 21x10'}
      - {series: 'isthmus_sip_refusals_total{instance="b",reason="unknown_source"}', values: '0x4 1x10'}
      - {series: 'isthmus_sip_refusals_total{instance="b",reason="unsupported"}', values: '0+9x14'}
    alert_rule_test:
      - alertname: IsthmusEmergencyCallRefused
        eval_time: 6m
        exp_alerts:
          - exp_labels: {severity: critical, instance: a}
            exp_annotations: {summary: "An emergency call was refused before it became a call: /api/refusals has its source"}
          - exp_labels: {severity: critical, instance: c}
            exp_annotations: {summary: "An emergency call was refused before it became a call: /api/refusals has its source"}
      - alertname: IsthmusUnknownSource
        eval_time: 6m
        exp_alerts:
          - exp_labels: {severity: warning, instance: a}
            exp_annotations: {summary: "Requests come from an address that is no trunk's peer: /api/refusals has it"}
  - interval: 1m
    input_series:
      - {series: 'isthmus_emergency_failures_total{trunk="office",direction="in"}', values: '0x4 1x10'}
      - {series: 'isthmus_emergency_failures_total{trunk="first",direction="out"}', values: '0x4 1x10'}
    alert_rule_test:
      - alertname: IsthmusEmergencyCallFailed
        eval_time: 6m
        exp_alerts:
          - exp_labels: {severity: critical, trunk: office, direction: in}
            exp_annotations: {summary: "An emergency call from office has failed"}
  - interval: 1m
    input_series:
      - {series: 'isthmus_call_outcomes_total{trunk="bad",direction="out",outcome="answered"}', values: '0+8x30'}
      - {series: 'isthmus_call_outcomes_total{trunk="bad",direction="out",outcome="failed"}', values: '0+2x30'}
      - {series: 'isthmus_call_outcomes_total{trunk="popular",direction="out",outcome="busy"}', values: '0+9x30'}
      - {series: 'isthmus_call_outcomes_total{trunk="popular",direction="out",outcome="failed"}', values: '0x30'}
      - {series: 'isthmus_call_outcomes_total{trunk="quiet",direction="out",outcome="failed"}', values: '0+1x30'}
      - {series: 'isthmus_trunk_draining{trunk="bad"}', values: '0x30'}
      - {series: 'isthmus_call_outcomes_total{trunk="drained",direction="out",outcome="failed"}', values: '0+9x17 153x13'}
      - {series: 'isthmus_trunk_draining{trunk="drained"}', values: '1x17 0x13'}
    alert_rule_test:
      - alertname: IsthmusCallsFailing
        eval_time: 20m
        exp_alerts:
          - exp_labels: {severity: critical, trunk: bad, direction: out}
            exp_annotations: {summary: "Over 10% of calls fail on bad (out)"}
  - interval: 1m
    input_series:
      - {series: 'isthmus_call_attempts_total{trunk="bad",direction="out"}', values: '0+10x30'}
      - {series: 'isthmus_call_answers_total{trunk="bad",direction="out"}', values: '0+2x30'}
      - {series: 'isthmus_call_attempts_total{trunk="good",direction="out"}', values: '0+10x30'}
      - {series: 'isthmus_call_answers_total{trunk="good",direction="out"}', values: '0+6x30'}
      - {series: 'isthmus_call_attempts_total{trunk="quiet",direction="out"}', values: '0+1x30'}
      - {series: 'isthmus_call_answers_total{trunk="quiet",direction="out"}', values: '0x30'}
      - {series: 'isthmus_call_attempts_total{trunk="drained",direction="out"}', values: '0+10x30'}
      - {series: 'isthmus_call_answers_total{trunk="drained",direction="out"}', values: '0x30'}
      - {series: 'isthmus_trunk_draining{trunk="drained"}', values: '1x30'}
    alert_rule_test:
      - alertname: IsthmusAnswerRatioLow
        eval_time: 30m
        exp_alerts:
          - exp_labels: {severity: warning, trunk: bad, direction: out}
            exp_annotations: {summary: "Under 30% of calls to bad are answered"}
  - interval: 1m
    input_series:
      - {series: 'isthmus_call_setup_delay_seconds_bucket{trunk="bad",direction="out",le="8"}', values: '0+8x30'}
      - {series: 'isthmus_call_setup_delay_seconds_bucket{trunk="bad",direction="out",le="15"}', values: '0+10x30'}
      - {series: 'isthmus_call_setup_delay_seconds_bucket{trunk="bad",direction="out",le="+Inf"}', values: '0+10x30'}
      - {series: 'isthmus_call_setup_delay_seconds_count{trunk="bad",direction="out"}', values: '0+10x30'}
      - {series: 'isthmus_call_setup_delay_seconds_bucket{trunk="good",direction="out",le="8"}', values: '0+10x30'}
      - {series: 'isthmus_call_setup_delay_seconds_bucket{trunk="good",direction="out",le="15"}', values: '0+10x30'}
      - {series: 'isthmus_call_setup_delay_seconds_bucket{trunk="good",direction="out",le="+Inf"}', values: '0+10x30'}
      - {series: 'isthmus_call_setup_delay_seconds_count{trunk="good",direction="out"}', values: '0+10x30'}
    alert_rule_test:
      - alertname: IsthmusSetupSlow
        eval_time: 25m
        exp_alerts:
          - exp_labels: {severity: warning, trunk: bad, direction: out}
            exp_annotations: {summary: "One call in 20 to bad takes over 8 s to ring"}
  - interval: 1m
    input_series:
      - {series: 'isthmus_call_limit{instance="full"}', values: '100x10'}
      - {series: 'isthmus_calls_in_progress{instance="full",trunk="a",direction="in"}', values: '50x10'}
      - {series: 'isthmus_calls_in_progress{instance="full",trunk="b",direction="in"}', values: '45x10'}
      - {series: 'isthmus_call_limit{instance="half"}', values: '100x10'}
      - {series: 'isthmus_calls_in_progress{instance="half",trunk="a",direction="in"}', values: '50x10'}
      - {series: 'isthmus_calls_in_progress{instance="half",trunk="b",direction="out"}', values: '50x10'}
    alert_rule_test:
      - alertname: IsthmusNearCallLimit
        eval_time: 6m
        exp_alerts:
          - exp_labels: {severity: warning, instance: full}
            exp_annotations: {summary: "Calls are above 90% of limits.calls"}
  - interval: 1m
    input_series:
      - {series: 'isthmus_trunk_state{trunk="bad",state="down"}', values: '1x10'}
      - {series: 'isthmus_trunk_draining{trunk="bad"}', values: '0x10'}
      - {series: 'isthmus_trunk_state{trunk="drained",state="down"}', values: '1x10'}
      - {series: 'isthmus_trunk_draining{trunk="drained"}', values: '1x10'}
      - {series: 'isthmus_trunk_state{trunk="good",state="down"}', values: '0x10'}
    alert_rule_test:
      - alertname: IsthmusTrunkDown
        eval_time: 2m
        exp_alerts:
          - exp_labels: {severity: critical, trunk: bad, state: down}
            exp_annotations: {summary: "Trunk bad is down"}
  - interval: 1m
    input_series:
      - {series: 'isthmus_trunk_state{trunk="bad",state="degraded"}', values: '1x12'}
      - {series: 'isthmus_trunk_state{trunk="brief",state="degraded"}', values: '0x8 1x4'}
    alert_rule_test:
      - alertname: IsthmusTrunkDegraded
        eval_time: 11m
        exp_alerts:
          - exp_labels: {severity: warning, trunk: bad, state: degraded}
            exp_annotations: {summary: "A peer, link or circuit of bad is out of service"}
  - interval: 1m
    input_series:
      - {series: 'isthmus_circuits{trunk="full",state="busy"}', values: '19x10'}
      - {series: 'isthmus_circuits{trunk="full",state="idle"}', values: '1x10'}
      - {series: 'isthmus_circuits{trunk="full",state="blocked"}', values: '10x10'}
      - {series: 'isthmus_circuits{trunk="down",state="busy"}', values: '0x10'}
      - {series: 'isthmus_circuits{trunk="down",state="idle"}', values: '0x10'}
    alert_rule_test:
      - alertname: IsthmusCircuitsNearlyFull
        eval_time: 6m
        exp_alerts:
          - exp_labels: {severity: warning, trunk: full}
            exp_annotations: {summary: "Over 90% of the circuits in service on full are busy"}
  - interval: 1m
    input_series:
      - {series: 'isthmus_m3ua_associations_lost_total{trunk="bad"}', values: '0+1x15'}
      - {series: 'isthmus_link_changeovers_total{trunk="once"}', values: '0x5 1x10'}
    alert_rule_test:
      - alertname: IsthmusSignallingUnstable
        eval_time: 15m
        exp_alerts:
          - exp_labels: {severity: warning, trunk: bad}
            exp_annotations: {summary: "A link or association of bad keeps failing"}
  - interval: 1m
    input_series:
      - {series: 'up{job="isthmus"}', values: '0x5'}
      - {series: 'up{job="other"}', values: '0x5'}
    alert_rule_test:
      - alertname: IsthmusDown
        eval_time: 2m
        exp_alerts:
          - exp_labels: {severity: critical, job: isthmus}
            exp_annotations: {summary: "The gateway does not answer scrapes"}
  - interval: 1m
    input_series:
      - {series: 'isthmus_record_errors_total{instance="full"}', values: '0 0 60 120 180'}
      - {series: 'isthmus_record_errors_total{instance="mended"}', values: '9x5'}
    alert_rule_test:
      - alertname: IsthmusRecordsFailing
        eval_time: 4m
        exp_alerts:
          - exp_labels: {severity: critical, instance: full}
            exp_annotations: {summary: "The file of call records gives errors: is the disk full?"}
  - interval: 1m
    input_series:
      - {series: 'isthmus_dropped_total{instance="crashed",what="records"}', values: '1x5'}
      - {series: 'process_start_time_seconds{instance="crashed"}', values: '0x5'}
      - {series: 'isthmus_dropped_total{instance="old",what="records"}', values: '1x5'}
      - {series: 'process_start_time_seconds{instance="old"}', values: '-7200x5'}
    alert_rule_test:
      - alertname: IsthmusRecordsLost
        eval_time: 5m
        exp_alerts:
          - exp_labels: {severity: critical, instance: crashed, what: records}
            exp_annotations: {summary: "Call records have been lost"}
  - interval: 1m
    input_series:
      - {series: 'isthmus_dropped_total{what="records"}', values: '0 0 7x5'}
      - {series: 'isthmus_dropped_total{what="hep"}', values: '0 0 7x5'}
    alert_rule_test:
      - alertname: IsthmusRecordsLost
        eval_time: 5m
        exp_alerts:
          - exp_labels: {severity: critical, what: records}
            exp_annotations: {summary: "Call records have been lost"}
  - interval: 1m
    input_series:
      - {series: 'isthmus_dropped_total{what="spans"}', values: '0+5x15'}
      - {series: 'isthmus_dropped_total{what="hep"}', values: '0 1x15'}
    alert_rule_test:
      - alertname: IsthmusTelemetryDropped
        eval_time: 15m
        exp_alerts:
          - exp_labels: {severity: warning, what: spans}
            exp_annotations: {summary: "The gateway is dropping spans"}
  - interval: 1m
    input_series:
      - {series: 'isthmus_last_reload_refused{instance="bad"}', values: '1x10'}
      - {series: 'isthmus_last_reload_refused{instance="mended"}', values: '1 1 0x8'}
    alert_rule_test:
      - alertname: IsthmusReloadRefused
        eval_time: 6m
        exp_alerts:
          - exp_labels: {severity: warning, instance: bad}
            exp_annotations: {summary: "The last reload was refused, so the files are not what is running"}
  - interval: 1m
    input_series:
      - {series: 'isthmus_sip_overload_refusals_total{trunk="now"}', values: '0x4 90x10'}
      - {series: 'isthmus_sip_overload_refusals_total{trunk="once"}', values: '90x15'}
    alert_rule_test:
      - alertname: IsthmusOverloaded
        eval_time: 6m
        exp_alerts:
          - exp_labels: {severity: critical, trunk: now}
            exp_annotations: {summary: "Calls from now are refused for lack of CPU"}
