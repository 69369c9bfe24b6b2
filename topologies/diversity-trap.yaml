# The best path blocks every backup, and yet a diverse pair exists
# (RFC 5441 section 10.1).
#
#    <- AS1 ->       <- AS2 ->
#
#   +---1--- A --1-- C ---4---+
#   |                |        |
#   S                1        T
#   |                |        |
#   +---3--- B --1-- D ---1---+
#
# The best path is S-A-C-D-T, at cost 4. Without its links no second path is left,
# so computing one path after the other fails. Computing both at once, with a VSPT
# of disjoint pairs, finds S-B-D-T (5) and S-A-C-T (6).
#
#   pcepath compute diversity-trap.yaml
name: diversity-trap

domains:
  - id: AS1
    asn: 65001
    nodes: [S, A, B]
    links:
      - {from: S, to: A, metric: 1}
      - {from: S, to: B, metric: 3}
  - id: AS2
    asn: 65002
    nodes: [C, D, T]
    links:
      - {from: C, to: D, metric: 1}
      - {from: C, to: T, metric: 4}
      - {from: D, to: T, metric: 1}

links:
  - {from: A, to: C}
  - {from: B, to: D}

requests:
  - {name: best-alone, from: S, to: T, domains: [AS1, AS2]}
  - {name: pair, from: S, to: T, diverse: node, domains: [AS1, AS2]}
