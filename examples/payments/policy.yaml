# A sample policy for the payments service.
version: 1
transactions:
  - { name: Initiate payment, action: initiate, access: { payment: [write] } }
  - { name: Authorize payment, action: authorize, access: { payment: [write] } }
roles:
  - { name: Clerk, transactions: [Initiate payment] }
  - { name: Supervisor, transactions: [Authorize payment] }
users:
  - { name: ann, roles: [Clerk, Supervisor] }
  - { name: bob, roles: [Supervisor] }
rules:
  - name: Four eyes on payments
    kind: per-record
    members: [Initiate payment, Authorize payment]
