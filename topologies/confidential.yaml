# Providers that compute together without showing each other their insides.
#
#    <- AS1 ->       <-- AS2 (path keys) ->     <--- AS3 (loose) --->
#
#   +---1--- A --1-- C --2-- core1 --5-- E --1-- G --1-- edge1 --1--+
#   |                          |                                    |
#   S                          1                                    T
#   |                          |                                    |
#   +---4--- B --1-- D --2-- core2 --2-- F --1-- H --1-- edge2 --1--+
#
# PCE2 replaces the hops inside AS2 by a path key (RFC 5520), and PCE3 gives the
# way across AS3 as one loose hop. Costs still add up, so the path is still the
# best, at cost 10, but the core and edge routers appear in no message. With
# --expand-keys the PCC asks each PCE for the hops that it hid.
#
#   pcepath compute confidential.yaml
#   pcepath compute --expand-keys confidential.yaml
name: confidential

domains:
  - id: AS1
    asn: 65001
    nodes: [S, A, B]
    links:
      - {from: S, to: A, metric: 1}
      - {from: S, to: B, metric: 4}
  - id: AS2
    asn: 65002
    nodes: [C, D, core1, core2, E, F]
    links:
      - {from: C, to: core1, metric: 2}
      - {from: D, to: core2, metric: 2}
      - {from: core1, to: core2, metric: 1}
      - {from: core1, to: E, metric: 5}
      - {from: core2, to: F, metric: 2}
  - id: AS3
    asn: 65003
    nodes: [G, H, edge1, edge2, T]
    links:
      - {from: G, to: edge1, metric: 1}
      - {from: H, to: edge2, metric: 1}
      - {from: edge1, to: T, metric: 1}
      - {from: edge2, to: T, metric: 1}

links:
  - {from: A, to: C}
  - {from: B, to: D}
  - {from: E, to: G}
  - {from: F, to: H}

pces:
  - {id: PCE1, domains: [AS1]}
  - {id: PCE2, domains: [AS2], confidential: path-key}
  - {id: PCE3, domains: [AS3], confidential: loose}

requests:
  - {name: hidden, from: S, to: T, domains: [AS1, AS2, AS3]}
