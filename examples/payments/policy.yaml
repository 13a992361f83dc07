# A sample policy for the payments service.
version: 1
units: [Leeds, York]
transactions:
  - { name: List payments, action: list, access: { payment: [read] } }
  - { name: Initiate payment, action: initiate, access: { payment: [write] } }
  - { name: Authorize payment, action: authorize, access: { payment: [write] } }
roles:
  - { name: Clerk, transactions: [Initiate payment, List payments] }
  - { name: Supervisor, transactions: [Authorize payment, List payments] }
users:
  - { name: ann, roles: [Clerk, Supervisor] }
  - { name: bob, roles: [Supervisor] }
  - { name: cy, roles: [{ role: Supervisor, unit: York }] }
rules:
  - name: Four eyes on payments
    kind: per-record
    members: [Initiate payment, Authorize payment]
