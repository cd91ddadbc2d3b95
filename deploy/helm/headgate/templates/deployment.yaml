{{- $sidecar := eq .Values.mode "sidecar" }}
{{- $agent := get .Values .Values.mode }}
{{- if and (ne .Values.mode "fleet") (not $agent.containers) }}
{{- fail (printf "mode %s needs your service's containers in %s.containers" .Values.mode .Values.mode) }}
{{- end }}
apiVersion: apps/v1
kind: Deployment
metadata:
  name: {{ .Release.Name | quote }}
  labels: {{- include "headgate.selector" . | nindent 4 }}
spec:
  replicas: {{ .Values.replicas }}
  selector:
    matchLabels: {{- include "headgate.selector" . | nindent 6 }}
  template:
    metadata:
      labels: {{- merge (include "headgate.selector" . | fromYaml) .Values.podLabels | toYaml | nindent 8 }}
      annotations: {{- merge (dict) .Values.podAnnotations (dict "prometheus.io/scrape" "true" "prometheus.io/port" "9465") | toYaml | nindent 8 }}
    spec:
      # A Service named headgate would otherwise set HEADGATE_PORT.
      enableServiceLinks: false
      {{- with .Values.imagePullSecrets }}
      imagePullSecrets: {{- toYaml . | nindent 8 }}
      {{- end }}
      containers:
        {{- with $agent.containers }}
        {{- toYaml . | nindent 8 }}
        {{- end }}
        - name: headgate
          image: {{ .Values.image | quote }}
          {{- include (printf "headgate.%s" .Values.mode) . | nindent 10 }}
          env: [{name: JAVA_OPTS, value: {{ $agent.javaOptions | quote }}}]
          {{- with .Values.secret }}
          # Where it is missing, a sidecar must not keep the pod from starting.
          envFrom: [{secretRef: {name: {{ quote . }}, optional: {{ $sidecar }}}}]
          {{- end }}
          ports:
            - {name: headgate, containerPort: 9465}
            {{- with $agent.port }}
            - {name: proxy, containerPort: {{ . }}}
            {{- end }}
          resources: {{- toYaml $agent.resources | nindent 12 }}
          securityContext:
            runAsNonRoot: true
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
            seccompProfile: {type: RuntimeDefault}
          volumeMounts:
            # Not by subPath, which would never show a change.
            - {name: headgate-config, mountPath: /etc/headgate, readOnly: true}
            # Kafka's compression libraries unpack themselves here.
            - {name: headgate-tmp, mountPath: /tmp}
      volumes:
        - name: headgate-config
          configMap: {name: {{ printf "%s-config" .Release.Name | quote }}, optional: {{ $sidecar }}}
        - {name: headgate-tmp, emptyDir: {}}
        {{- with $agent.volumes }}
        {{- toYaml . | nindent 8 }}
        {{- end }}
