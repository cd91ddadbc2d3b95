# docs/runbook.md says what each alert means and what to do.
groups:
  - name: headgate-records
    rules:
      - record: node:headgate_prediction_error:ratio
        expr: >-
          abs(avg_over_time(headgate_predicted_mean_response_seconds[5m])
          / avg_over_time(headgate_measured_mean_response_seconds[5m]) - 1)
      # Over all agents. ">= 0" leaves out the nodes that have no figure.
      - record: fleet:headgate_mean_response:seconds
        expr: >-
          sum(headgate_arrival_rate * headgate_measured_mean_response_seconds >= 0)
          / sum(headgate_arrival_rate >= 0 and headgate_measured_mean_response_seconds >= 0)

  - name: headgate-alerts
    rules:
      # A few misses in thin traffic are a large share, and no incident.
      - alert: HeadgateRequestsMissed
        expr: >-
          avg_over_time(headgate_measured_missed_ratio[5m]) + avg_over_time(headgate_measured_failed_ratio[5m]) > 0.02
          and on (instance, node) max_over_time(headgate_incident_seconds[5m])
        labels: {severity: critical}
        annotations: {summary: "Over five minutes, more than 2% of a node's requests were refused, late or failed."}
      - alert: HeadgateIncident
        expr: headgate_incident_seconds >= 10
        labels: {severity: warning}
        annotations: {summary: "Requests are being missed because of {{ $labels.route }}, at {{ $labels.resource }}."}
      - alert: HeadgateSwitchedOff
        expr: headgate_gate_switched_off == 1
        for: 1h
        labels: {severity: info}
        annotations: {summary: "A gate was switched off an hour ago, and protects nothing."}
      # A pod found by annotation has another job, and is known by what it has reported.
      - alert: HeadgateDown
        expr: up{job="headgate"} == 0 or (up == 0 and last_over_time(headgate_ready[1d]))
        for: 2m
        labels: {severity: warning}
        annotations: {summary: "The agent does not answer; its servers are on their own limits."}
      - alert: HeadgateNotReady
        expr: headgate_ready == 0
        for: 2m
        labels: {severity: warning}
        annotations: {summary: "The agent publishes nothing; /readyz says why."}
      - alert: HeadgateNodeSilent
        expr: time() - headgate_decision_timestamp_seconds > 90
        for: 1m
        labels: {severity: warning}
        annotations: {summary: "A node has stopped sending events."}
      - alert: HeadgateOverload
        expr: headgate_load > 1 and headgate_measured_missed_ratio > 0.01
        for: 5m
        labels: {severity: critical}
        annotations: {summary: "A node is offered more than it can do."}
      - alert: HeadgateObjectiveMissed
        expr: headgate_measured_missed_ratio - headgate_measured_refused_ratio > 0.03
        for: 5m
        labels: {severity: critical}
        annotations: {summary: "A node answers requests late."}
      - alert: HeadgatePredictionOff
        expr: node:headgate_prediction_error:ratio > 0.5 and on (instance) headgate_enforce == 1
        for: 15m
        labels: {severity: info}
        annotations: {summary: "A node does not behave as the agent's model of it does."}
      - alert: HeadgateBadEvents
        expr: rate(headgate_bad_events_total[5m]) > 0.01 * rate(headgate_events_total[5m])
        for: 5m
        labels: {severity: warning}
        annotations: {summary: "More than 1% of events cannot be read."}
      - alert: HeadgateActuatorFailing
        expr: rate(headgate_actuator_failures_total[5m]) > 0.2
        for: 2m
        labels: {severity: warning}
        annotations: {summary: "The agent cannot set HAProxy or JMX."}
      - alert: HeadgateTooFewReplicas
        expr: max by (service) (headgate_service_replicas_needed) > 1.1 * max by (service) (headgate_service_replicas)
        for: 15m
        labels: {severity: warning}
        annotations: {summary: "A service has fewer replicas than it needs."}
      - alert: HeadgateConfigRefused
        expr: headgate_config_current == 0
        for: 2m
        labels: {severity: warning}
        annotations: {summary: "The agent runs on old settings, and would not start again with its file."}
      - alert: HeadgateNodesDeclined
        expr: rate(headgate_declined_events_total[5m]) > 0
        for: 5m
        labels: {severity: warning}
        annotations: {summary: "The agent has no room for some nodes, which are on their own limits."}
      - alert: HeadgateRouteHeld
        expr: max by (route) (headgate_route_held_seconds) > 300
        labels: {severity: warning}
        annotations: {summary: "A route has been held back for five minutes, or would have been."}
      - alert: HeadgateCriticalRefused
        expr: headgate_criticality_refused_ratio{criticality="critical"} > 0.02
        for: 5m
        labels: {severity: critical}
        annotations: {summary: "A node refuses critical requests."}
