# One best path for each boundary node loses the best path within a hop limit
# (section 3.4 of draft-dhody-pce-pcep-ds-02).
#
#   <- AS1 ->       <---------- AS2 ---------->
#
#                   +--1-- C --1-- D --1--+
#                   |                     |
#   S --1-- A --1-- B ---------5--------- T
#           |                             |
#           +---1-- E ---------10---------+
#
# The request allows 3 hops. From B, AS2's cheapest path is B-C-D-T, and PCE2 cannot
# know that AS1 needs 2 of the 3 hops. A plain VSPT offers only that path from B,
# which leaves S-A-E-T, at cost 12. A Pareto VSPT also keeps the dearer but shorter
# B-T, and finds S-A-B-T, at cost 7.
#
#   pcepath compute hop-limit-trap.yaml
#   pcepath compute --ds vspt hop-limit-trap.yaml
name: hop-limit-trap

domains:
  - id: AS1
    asn: 65001
    nodes: [S, A]
    links:
      - {from: S, to: A, metric: 1}
  - id: AS2
    asn: 65002
    nodes: [B, C, D, E, T]
    links:
      - {from: B, to: C, metric: 1}
      - {from: C, to: D, metric: 1}
      - {from: D, to: T, metric: 1}
      - {from: B, to: T, metric: 5}
      - {from: E, to: T, metric: 10}

links:
  - {from: A, to: B}
  - {from: A, to: E}

requests:
  - {name: three-hops, from: S, to: T, max_hops: 3, domains: [AS1, AS2]}
