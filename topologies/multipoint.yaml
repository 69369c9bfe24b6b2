# A point-to-multipoint tree from S to three leaves in two ASes.
#
#    <- AS1 ->       <- AS2 ->       <--- AS3 --->
#
#                                    +---2--- L1
#                                    |        | 1
#   +---1--- A --1-- C --4-- E --1-- G ---2-- L2
#   |                        |
#   S                        2
#   |                        |
#   +---1--- B --1-- D --5-- F --1-- H ---1-- L3
#
#                                    <--- AS4 --->
#
# The shortest-path tree reaches each leaf at cost 9, but crosses AS2 twice and
# costs 20 in all. The minimum-cost tree (RFC 7334) crosses once and branches at E:
# L3 and one other leaf are 1 further away, and the tree costs 14.
#
#   pcepath compute multipoint.yaml
name: multipoint

domains:
  - id: AS1
    asn: 65001
    nodes: [S, A, B]
    links:
      - {from: S, to: A, metric: 1}
      - {from: S, to: B, metric: 1}
  - id: AS2
    asn: 65002
    nodes: [C, D, E, F]
    links:
      - {from: C, to: E, metric: 4}
      - {from: D, to: F, metric: 5}
      - {from: E, to: F, metric: 2}
  - id: AS3
    asn: 65003
    nodes: [G, L1, L2]
    links:
      - {from: G, to: L1, metric: 2}
      - {from: G, to: L2, metric: 2}
      - {from: L1, to: L2, metric: 1}
  - id: AS4
    asn: 65004
    nodes: [H, L3]
    links:
      - {from: H, to: L3, metric: 1}

links:
  - {from: A, to: C}
  - {from: B, to: D}
  - {from: E, to: G}
  - {from: F, to: H}

requests:
  - {name: shortest-paths, from: S, leaves: [L1, L2, L3], objective: spt}
  - {name: least-cost, from: S, leaves: [L1, L2, L3], objective: mct}
