version: 1
transactions:
  - name: Draft
    action: draft
    access:
      record: [read, write]
  - name: Sign
    action: sign
roles:
  - name: Boss
    description: |-
      Sample
      data
    inherits:
      - Staff
    transactions:
      - Sign
  - name: Clerk
    description: |-
      Sample
      data
    owner: sue
    transactions:
      - Draft
  - name: Staff
    description: |-
      Sample
      data
    transactions:
      - transaction: Draft
        access:
          record: [read]
        onlyOwn: owner
users:
  - name: Zoë "Z" \   😀
    roles:
      - role: Boss
        except:
          - Sign
  - name: ann
    roles:
      - role: Boss
        until: "2900-01-01T00:00:00Z"
      - Clerk
  - name: joy
    roles:
      - role: Staff
        fromGroup: true
  - name: root
  - name: sue
rules:
  - name: Apart
    kind: static-roles
    members:
      - Boss
      - Clerk
    atMost: 1
    mode: enforce
    exceptions:
      - user: ann
        until: "2900-01-01T00:00:00Z"
        reason: Small team
        control: Checked weekly
        grantor: tester
  - name: Four eyes
    kind: per-record
    members:
      - Draft
      - Sign
    atMost: 1
    mode: enforce
