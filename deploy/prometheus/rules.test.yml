# promtool test rules rules.test.yml
rule_files: [rules.yml]
evaluation_interval: 1m

tests:
  - name: a healthy node raises nothing, and the fleet's mean is weighted by traffic
    interval: 1m
    input_series:
      - {series: 'headgate_ready', values: 1x30}
      - {series: 'headgate_config_current', values: 1x30}
      - {series: 'headgate_declined_events_total', values: 7x30}
      - {series: 'headgate_route_held_seconds{node="a",route="GET /pay"}', values: 20x30}
      - {series: 'headgate_criticality_refused_ratio{node="a",criticality="sheddable"}', values: 0.5x30}
      - {series: 'headgate_service_replicas{service="shop",instance="a"}', values: 6x30}
      - {series: 'headgate_service_replicas_needed{service="shop",instance="a"}', values: 6x30}
      - {series: 'headgate_service_replicas_needed{service="shop",instance="b"}', values: 6x30}
      - {series: 'headgate_load{node="a"}', values: 0.7x30}
      - {series: 'headgate_measured_missed_ratio{node="a"}', values: 0.001x30}
      - {series: 'headgate_measured_refused_ratio{node="a"}', values: 0x30}
      - {series: 'headgate_decision_timestamp_seconds{node="a"}', values: 0+60x30}
      - {series: 'headgate_arrival_rate{node="a"}', values: 30x30}
      - {series: 'headgate_arrival_rate{node="b"}', values: 10x30}
      - {series: 'headgate_arrival_rate{node="idle"}', values: 5x30}
      - {series: 'headgate_measured_mean_response_seconds{node="a"}', values: 0.25x30}
      - {series: 'headgate_measured_mean_response_seconds{node="b"}', values: 1.25x30}
    promql_expr_test:
      - {expr: ALERTS, eval_time: 25m, exp_samples: []}
      - expr: fleet:headgate_mean_response:seconds
        eval_time: 25m
        exp_samples: [{labels: 'fleet:headgate_mean_response:seconds', value: 0.5}]

  - name: an agent that was found by annotation is missed, and another pod is not
    interval: 1m
    input_series:
      - {series: 'up{job="kubernetes-pods",instance="a"}', values: 1x5 0x60}
      - {series: 'headgate_ready{job="kubernetes-pods",instance="a"}', values: 1x5 stale}
      - {series: 'up{job="kubernetes-pods",instance="b"}', values: 0x65}
    promql_expr_test:
      - expr: count by (alertname, instance) (ALERTS{alertstate="firing"})
        eval_time: 60m
        exp_samples: [{labels: '{alertname="HeadgateDown",instance="a"}', value: 1}]

  - name: a gate that is left off is not forgotten
    interval: 1m
    input_series:
      - {series: 'headgate_gate_switched_off', values: 1x70}
    promql_expr_test:
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 65m
        exp_samples: [{labels: '{alertname="HeadgateSwitchedOff"}', value: 1}]

  - name: each fault raises its alert
    interval: 1m
    input_series:
      - {series: 'up{job="headgate"}', values: 0x30}
      - {series: 'headgate_ready', values: 0x30}
      - {series: 'headgate_enforce', values: 1x30}
      - {series: 'headgate_decision_timestamp_seconds{node="a"}', values: 0x30}
      - {series: 'headgate_load{node="a"}', values: 1.4x30}
      - {series: 'headgate_measured_missed_ratio{node="a"}', values: 0.2x30}
      - {series: 'headgate_measured_refused_ratio{node="a"}', values: 0.1x30}
      - {series: 'headgate_measured_failed_ratio{node="a"}', values: 0x30}
      - {series: 'headgate_incident_seconds{node="a",route="GET /pay",resource="db"}', values: 0+60x30}
      - {series: 'headgate_predicted_mean_response_seconds{node="a"}', values: 0.1x30}
      - {series: 'headgate_measured_mean_response_seconds{node="a"}', values: 0.5x30}
      - {series: 'headgate_events_total', values: 0+1000x30}
      - {series: 'headgate_bad_events_total', values: 0+50x30}
      - {series: 'headgate_actuator_failures_total', values: 0+60x30}
      - {series: 'headgate_config_current', values: 0x30}
      - {series: 'headgate_declined_events_total', values: 0+60x30}
      - {series: 'headgate_service_replicas{service="shop"}', values: 6x30}
      - {series: 'headgate_service_replicas_needed{service="shop"}', values: 8x30}
      - {series: 'headgate_route_held_seconds{node="a",route="GET /pay"}', values: 0+60x30}
      - {series: 'headgate_criticality_refused_ratio{node="a",criticality="critical"}', values: 0.1x30}
    promql_expr_test:
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 25m
        exp_samples:
          - {labels: '{alertname="HeadgateDown"}', value: 1}
          - {labels: '{alertname="HeadgateRequestsMissed"}', value: 1}
          - {labels: '{alertname="HeadgateIncident"}', value: 1}
          - {labels: '{alertname="HeadgateNotReady"}', value: 1}
          - {labels: '{alertname="HeadgateNodeSilent"}', value: 1}
          - {labels: '{alertname="HeadgateOverload"}', value: 1}
          - {labels: '{alertname="HeadgateObjectiveMissed"}', value: 1}
          - {labels: '{alertname="HeadgatePredictionOff"}', value: 1}
          - {labels: '{alertname="HeadgateBadEvents"}', value: 1}
          - {labels: '{alertname="HeadgateActuatorFailing"}', value: 1}
          - {labels: '{alertname="HeadgateTooFewReplicas"}', value: 1}
          - {labels: '{alertname="HeadgateConfigRefused"}', value: 1}
          - {labels: '{alertname="HeadgateNodesDeclined"}', value: 1}
          - {labels: '{alertname="HeadgateRouteHeld"}', value: 1}
          - {labels: '{alertname="HeadgateCriticalRefused"}', value: 1}
