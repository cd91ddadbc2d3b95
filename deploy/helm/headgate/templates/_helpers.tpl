{{- define "headgate.selector" -}}
app.kubernetes.io/name: headgate
app.kubernetes.io/instance: {{ .Release.Name | quote }}
{{- end }}

{{- define "headgate.fleet" -}}
args: [run, --config=/etc/headgate/headgate.yaml, {{ printf "--bootstrap-servers=%s" .Values.fleet.bootstrapServers | quote }}, --metrics-host=0.0.0.0, --metrics-port=9465]
readinessProbe:
  httpGet: {path: /readyz, port: 9465}
  periodSeconds: 5
livenessProbe:
  httpGet: {path: /healthz, port: 9465}
  initialDelaySeconds: 20
  periodSeconds: 10
{{- end }}

{{/*
Requests pass through it, so the pod is ready only while it is. It goes on for 5 s after the pod has begun to leave its Service.
*/}}
{{- define "headgate.proxy" -}}
args: [proxy, --config=/etc/headgate/headgate.yaml, {{ printf "--listen=0.0.0.0:%d" (int .Values.proxy.port) | quote }}, {{ printf "--upstream=%s" .Values.proxy.upstream | quote }}, --metrics-host=0.0.0.0, --metrics-port=9465]
readinessProbe:
  httpGet: {path: {{ .Values.proxy.readinessPath | quote }}, port: proxy}
  periodSeconds: 5
livenessProbe:
  tcpSocket: {port: proxy}
  initialDelaySeconds: 20
  periodSeconds: 10
lifecycle:
  preStop:
    exec: {command: [sleep, "5"]}
{{- end }}

{{/*
A pod is ready only while all its containers run and pass their probes, and the service must stay in rotation without
its agent. So this container has no probes, and outlives the agent.
*/}}
{{- define "headgate.sidecar" -}}
command:
  - sh
  - -c
  - |
    trap 'kill "$!"; wait; exit 0' TERM
    while :; do
      /opt/headgate/bin/headgate "$@" &
      wait "$!"
      echo "headgate: the agent ended with status $?, and starts again" >&2
      sleep 2 &
      wait "$!"
    done
  - headgate
args: [run, --no-kafka, --config=/etc/headgate/headgate.yaml, --metrics-host=0.0.0.0, --metrics-port=9465]
{{- end }}
