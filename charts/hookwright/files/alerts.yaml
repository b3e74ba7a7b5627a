groups:
  - name: hookwright
    rules:
      - alert: HookwrightDown
        expr: absent(up{$JOB} == 1)
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: No Hookwright replica is up.
          description: Events are not being received. Check the pods and their logs.
      - alert: HookwrightStoreDown
        expr: hookwright_store_up{$JOB} == 0
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: Hookwright cannot use its store.
          description: "{{ $labels.instance }} answers hooks with 503. Check the database, or the free space on the volume."
      - alert: HookwrightNoLeader
        expr: max by (job) (hookwright_leader{$JOB}) == 0
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: No Hookwright replica leads.
          description: Remote hooks and status are not being updated. Check that the replicas reach the database.
      - alert: HookwrightOriginFailing
        expr: hookwright_origin_problems{$JOB} > 0
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: Hookwright cannot read its resources.
          description: "{{ $labels.instance }} runs on the last state that it saw. Its log has the cause."
      - alert: HookwrightResourcesNotReady
        expr: max by (job, kind) (hookwright_resources{$JOB, ready!="true"}) > 0
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: Resources are not Ready.
          description: "{{ $value }} of kind {{ $labels.kind }}. See: kubectl get hookwright -A -o wide"
      - alert: HookwrightBacklogOld
        expr: max by (job, namespace, subscription) (hookwright_backlog_oldest_age_seconds{$JOB}) > $BACKLOG_AGE
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: Deliveries are waiting.
          description: "The oldest of {{ $labels.namespace }}/{{ $labels.subscription }} has waited {{ $value | humanizeDuration }}. Check its destination."
      - alert: HookwrightDeliveriesFailed
        # The second half catches a counter whose first sample is already above zero.
        expr: |
          sum by (job, namespace, subscription) (
            increase(hookwright_delivery_attempts_total{$JOB, result="failed"}[15m]) > 0
            or (hookwright_delivery_attempts_total{$JOB, result="failed"} > 0
              unless hookwright_delivery_attempts_total{$JOB, result="failed"} offset 15m)
          )
        labels: { severity: warning }
        annotations:
          summary: Deliveries were given up on.
          description: "Mend the destination or template of {{ $labels.namespace }}/{{ $labels.subscription }}, then run hookwright replay."
      - alert: HookwrightRequestsRefused
        expr: sum by (job, namespace, source, reason) (rate(hookwright_requests_refused_total{$JOB, source!=""}[10m])) > 0
        for: 30m
        labels: { severity: warning }
        annotations:
          summary: A hook keeps refusing requests.
          description: "{{ $labels.namespace }}/{{ $labels.source }} refuses with {{ $labels.reason }}. Check that the sender has the right secret."
