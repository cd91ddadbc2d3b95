apiVersion: v2
name: headgate
description: Headgate as a fleet of agents on Kafka, or as a sidecar, with autoscalers for the services that it sizes.
version: 0.3.0
appVersion: 0.3.0
kubeVersion: ">=1.23.0-0"
