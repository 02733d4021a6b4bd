queues:
  - name: orders
    retention: 14
  - name: emails
