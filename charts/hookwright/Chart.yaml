apiVersion: v2
name: hookwright
description: "Webhooks as code: keeps provider hooks reconciled and delivers their events durably"
type: application
version: 0.1.0
appVersion: 0.1.0
kubeVersion: ">=1.30.0-0"
keywords: [webhooks, operator, github, discord, gitops]
